version: 1
about: The control of Ying and others, globally stable for all delays when m + n > B
source: Zhang 2008, equation 8
# A flow rests where (x/unit)^(m + n) times its price is 1, so unit should be near its fair share.
time: continuous
parameters:
  kappa: {value: 0.05, kind: number, about: "gain, per second"}
  n: {value: 1, kind: number, about: exponent of the increase}
  m: {value: 2, kind: number, about: exponent of the decrease}
  B: {value: 2, kind: number, about: how steeply the price rises with the load}
  unit: {value: 1 pkt/s, kind: rate, about: the unit in which the powers of the rate are taken}
flow:
  define:
    price: route_sum(p)
  states:
    x:
      history: fair_share/4
      min: 1e-9*unit
      derivative: kappa*x(t - rtt)*((x/unit)^(-n) - (x/unit)^m*price)
  rate: x
link:
  define:
    p: (load/capacity)^B
network: {flows: 4, capacity: 5 pkt/s, rtt: 1 s..4 s}
