version: 1
about: EMKC against a virtual capacity, which each link lowers until its overload is gone
source: Zhang 2008, equations 128 to 130
# On one link each flow rests at gamma*capacity/flows.
time: discrete
parameters:
  alpha: {value: 200 kb/s, kind: rate, about: additive increase}
  beta: {value: 0.5, kind: number, about: multiplicative decrease}
  tau: {value: 0.2, kind: number, about: "gain of the virtual capacity, per longest round trip"}
  gamma: {value: 1, kind: number, about: target utilisation}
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
    longest: max(flow_max(rtt), 1)
    # The floor keeps an idle link's price finite.
    p: (load - virtual)/max(load, 1e-12*capacity)
  states:
    virtual:
      about: the virtual capacity
      kind: rate
      history: gamma*capacity
      max: gamma*capacity
      update: virtual(t - 1) + tau*(gamma*capacity - load)/longest
network: {flows: 4, capacity: 10 Mb/s, rtt: 20 ms..80 ms}
