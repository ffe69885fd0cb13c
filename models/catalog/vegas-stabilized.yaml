version: 1
about: Stabilised Vegas, which also reacts to the rate at which the queueing delay changes
source: the model attributed to Choe and Low 2003; not checked against the paper
# One link's queue rests at flows*alpha, as with Vegas.
# Simplified: a flow sees the queue of one whole round trip ago, queueing delay included.
# Added: the delay that divides the derivative term is at least one packet's service time.
# Not checked: the paper could not be opened, so the equation and the network are recalled.
time: continuous
parameters:
  alpha: {value: 20, kind: size, about: the packets that a flow aims to keep queued}
  a: {value: 0.5, kind: number, about: "the corner frequency of the derivative term, per round trip"}
  mu: {value: 0.015, kind: number, about: the gain}
  w: {value: 1, kind: size, about: "the window changes by at most pi/2 times this in a round trip"}
flow:
  define:
    waiting: route_sum(queue(t)/capacity)
    q: route_sum(queue(t - backward - waiting)/capacity)
    trend: route_sum(growth(t - backward - waiting)/capacity)/max(q, 1/route_min(capacity))
    T: rtt + q
  states:
    x:
      history: fair_share
      min: 0
      derivative: w/T^2*atan(mu*a*x*T/w*(1 - x*q/alpha - T*trend/a))
  rate: x
link:
  define:
    # The rate at which the queue changes, which is 0 while it is held empty or full.
    growth: ifelse(queue > 1e-6 and queue < buffer - 1e-6, load - capacity, 0)
  states:
    queue:
      history: min(flows*alpha, buffer)/2
      min: 0
      max: buffer
      derivative: load - capacity
network: {flows: 100, capacity: 100000 pkt/s, rtt: 10 ms}
until: 20 s
