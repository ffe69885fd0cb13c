version: 1
about: TCP Reno behind a PI controller, which holds the queue at a reference
source: the Misra-Gong-Towsley fluid model of TCP, with a PI queue
# The default network rests at a round trip of 246 ms, queueing included. Only the
# controller's drops are fed back: for Reno against a full buffer, use aimd.
time: continuous
parameters:
  k: {value: 9.6426e-6, kind: number, about: "integral gain, per packet and second"}
  z: {value: 0.53, kind: number, about: "the controller's zero, per second"}
  qref: {value: 200, kind: size, about: the queue to hold}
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
    # The queue's true derivative, which is zero while it is empty or full.
    growth: ifelse(queue > 1e-6 and queue < buffer - 1e-6, load - capacity, 0)
  states:
    queue: {history: 0, min: 0, max: buffer, derivative: load - capacity}
    p: {about: drop probability, kind: number, history: 0, min: 0, max: 1, derivative: k*(queue - qref) + k/z*growth}
network: {flows: 60, capacity: 3750 pkt/s, rtt: 192.667 ms}
