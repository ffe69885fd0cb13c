version: 1
about: Kelly's primal control, one update a step; long delays make it unstable
source: Zhang 2008, equations 1, 3 and 54
# One flow with a round trip of D steps is stable exactly for kappa < 2 sin(pi/(4D - 2)).
time: discrete
parameters:
  kappa: {value: 0.1, kind: number, about: "gain, per step"}
  omega: {value: 100 kb/s, kind: rate, about: what a flow is willing to pay}
flow:
  define:
    price: route_sum(p)
  states:
    x:
      history: fair_share/2
      min: 0
      update: x(t - 1) + kappa*(omega - x(t - rtt)*price)
  rate: x
link:
  define:
    # Negative below capacity. The floor keeps an idle link's price finite.
    p: (load - capacity)/max(load, 1e-12*capacity)
network: {flows: 4, capacity: 10 Mb/s, rtt: 2..8}
