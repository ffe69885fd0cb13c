version: 1
about: TCP Reno behind RED, which drops in proportion to the averaged queue above a threshold
source: the Misra-Gong-Towsley fluid model of TCP, with a RED queue
# The default network rests at a round trip of 246 ms, queueing included. Only RED's drops
# are fed back: for Reno against a full buffer, use aimd.
time: continuous
parameters:
  L: {value: 1.86e-4, kind: number, about: the rise in drop probability for each packet above qmin}
  K: {value: 0.005, kind: number, about: "the pole of the averaging filter, per second"}
  qmin: {value: 150, kind: size, about: the averaged queue at which drops begin}
flow:
  define:
    q: route_sum(queue(t)/capacity)
    T: rtt + q
    drops: 1 - route_product(1 - p(t - backward - q))
  states:
    w:
      history: max(fair_share*rtt, 1)
      min: 0
      derivative: 1/T - w*w(t - rtt - q)*drops/(2*T(t - rtt - q))
  rate: w/T
link:
  define:
    p: clip(L*(v - qmin), 0, 1)
  states:
    queue: {history: 0, min: 0, max: buffer, derivative: load - capacity}
    v: {about: the averaged queue, kind: size, history: qmin, derivative: K*(queue - v)}
  show: {p: number}
network: {flows: 60, capacity: 3750 pkt/s, rtt: 193.87 ms}
