version: 1
about: TCP Reno through a PIE queue, which holds the queueing delay at a target
source: RFC 8033, section 4.2, for the controller and its scale steps; Reno is the usual window model
# On the default network the whole round trip rests at 100 ms and p at 0.005.
# Simplified: the periodic update is a derivative. Left out: the burst allowance, the decay of p
# at an empty queue, and the rule that spares short queues. Dropped packets still join the queue.
time: continuous
parameters:
  alpha: {value: 0.125, kind: number, about: "gain on the delay's error, per second"}
  beta: {value: 1.25, kind: number, about: "gain on the delay's change, per second"}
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
    S: >-
      ifelse(p < 1e-6, 2048, ifelse(p < 1e-5, 512, ifelse(p < 1e-4, 128,
      ifelse(p < 1e-3, 32, ifelse(p < 0.01, 8, ifelse(p < 0.1, 2, 1))))))
  states:
    queue: {history: 0, min: 0, max: buffer, derivative: load - capacity}
    p:
      about: the drop probability
      history: 0
      min: 0
      max: 1
      derivative: (alpha/T*(queue/capacity - u0) + beta*growth/capacity)/S
network: {flows: 10, capacity: 16 Mb/s, rtt: 85 ms}
until: 60 s
