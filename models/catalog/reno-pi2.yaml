version: 1
about: TCP Reno through a PI2 queue, which squares the output of a PI controller in place of PIE's scale steps
source: the controller of RFC 9332, appendix A; not checked against the RFC itself
# On the default network the whole round trip rests at 100 ms and p at 0.005.
# Simplified: the periodic update is a derivative, there is no second queue for scalable flows, and
# dropped packets still join the queue.
# Not checked: the RFC could not be opened. The gains are 0.1*T/RTT^2 and 0.3/RTT for a round trip of
# at most 100 ms, as implementations quote it.
time: continuous
parameters:
  alpha: {value: 0.15, kind: number, about: "gain on the delay's error, per second"}
  beta: {value: 3, kind: number, about: "gain on the delay's change, per second"}
  T: {value: 15 ms, kind: time, about: the time between updates}
  u0: {value: 15 ms, kind: time, about: the target queueing delay}
flow:
  define:
    R: rtt + route_sum(queue(t)/capacity)
    sent: w/R
    P: 1 - route_product(1 - p(t - R + forward))
  states:
    w:
      history: fair_share*rtt/2
      min: 0
      derivative: 1/R - w*sent(t - R)*P/2
  rate: sent
link:
  define:
    # The rate at which the queue changes, which is 0 while it is held empty or full.
    growth: ifelse(queue > 1e-6 and queue < buffer - 1e-6, load - capacity, 0)
    p: z^2
  states:
    queue: {history: 0, min: 0, max: buffer, derivative: load - capacity}
    z:
      about: the square root of the drop probability
      history: 0
      min: 0
      max: 1
      derivative: alpha/T*(queue/capacity - u0) + beta*growth/capacity
  show: {p: number}
network: {flows: 10, capacity: 16 Mb/s, rtt: 85 ms}
until: 60 s
