version: 1
parameters: {kappa: 4, omega: 100 kb/s}
flow:
  states:
    x: {history: fair_share/2, min: 0, derivative: kappa*(omega - x(t - rtt)*route_sum(p))}
  rate: x
link:
  define:
    p: (load - capacity)/load
