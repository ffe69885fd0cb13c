version: 1
about: Kelly's primal control, in which a flow adds a constant and backs off by the sum of its links' prices
source: Zhang 2008, equation 4
# On one link each flow rests at capacity/flows + omega.
time: continuous
parameters:
  kappa: {value: 4, kind: number, about: "gain, per second"}
  omega: {value: 100 kb/s, kind: rate, about: what a flow is willing to pay}
flow:
  define:
    price: route_sum(p)
  states:
    x:
      history: fair_share/2
      min: 0
      derivative: kappa*(omega - x(t - rtt)*price)
  rate: x
link:
  define:
    # Negative below capacity. The floor keeps an idle link's price finite.
    p: (load - capacity)/max(load, 1e-12*capacity)
network: {flows: 4, capacity: 10 Mb/s, rtt: 50 ms..200 ms}
