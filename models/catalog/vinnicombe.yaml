version: 1
about: Vinnicombe's family of TCP-like controls, whose stability condition is free of the delays when n = 0
source: Zhang 2008, equations 6 and 7
# Locally stable if a*w^n < 1/B, where w is the window at rest.
time: continuous
parameters:
  a: {value: 0.1, kind: number, about: an acknowledgement adds a*w^n to the window}
  n: {value: 0, kind: number, about: exponent of the increase}
  b: {value: 0.01, kind: number, about: a mark takes b*w^m from it}
  m: {value: 1, kind: number, about: exponent of the decrease}
  B: {value: 8, kind: number, about: how steeply the price rises with the load}
flow:
  define:
    w: x*rtt
    price: route_sum(p)
  states:
    x:
      history: fair_share/4
      min: 1e-9*fair_share
      derivative: x(t - rtt)/rtt*(a*w^n - (a*w^n + b*w^m)*price)
  rate: x
link:
  define:
    p: (load/capacity)^B
network: {flows: 4, capacity: 10 Mb/s, rtt: 50 ms..110 ms}
