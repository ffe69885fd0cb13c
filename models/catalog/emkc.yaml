version: 1
about: Exponential max-min Kelly control, stable for all delays exactly when 0 < beta < 2
source: Zhang 2008, chapter V
# On one link each flow rests at capacity/flows + alpha/beta.
time: discrete
parameters:
  alpha: {value: 100 kb/s, kind: rate, about: additive increase}
  beta: {value: 0.5, kind: number, about: multiplicative decrease}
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
    # The loss rate, negative below capacity. The floor keeps an idle link's price finite.
    p: (load - capacity)/max(load, 1e-12*capacity)
network: {flows: 4, capacity: 10 Mb/s, rtt: 20 ms..80 ms}
