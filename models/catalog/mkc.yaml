version: 1
about: Max-min Kelly control, which updates the rate of a round trip ago by the route's largest price
source: Zhang 2008, equations 61 to 67, and 79 for gains that differ by flow
time: discrete
parameters:
  alpha: {value: 500 kb/s, kind: rate, about: additive increase}
  beta: {value: 0.2, kind: number, about: multiplicative decrease}
  B: {value: 4, kind: number, about: how steeply the price rises with the load}
flow:
  define:
    price: route_max(p)
  states:
    x:
      history: fair_share/10
      min: 0
      update: x(t - rtt) + alpha - beta*price*x(t - rtt)
  rate: x
link:
  define:
    p: (load/capacity)^B
network: {flows: 4, capacity: 10 Mb/s, rtt: 20 ms..80 ms}
