version: 1
about: The proportionally fair controller, which backs off by its present rate times the delayed loss
source: Sitharaman 2004, equation 44
# On one link each flow rests at capacity/flows + alpha/beta.
time: continuous
parameters:
  alpha: {value: 20 kb/s, kind: rate, about: "additive increase, per second"}
  beta: {value: 0.5, kind: number, about: "multiplicative decrease, per second"}
  feedback: {value: 0, kind: number, about: "what a flow hears: 0, the sum of its links' losses; 1, the largest; 2, the loss from end to end"}
flow:
  define:
    price: ifelse(feedback == 1, route_max(p), ifelse(feedback == 2, 1 - route_product(1 - p), route_sum(p)))
  states:
    x: {history: fair_share/4, min: 0, derivative: alpha - beta*x*price}
  rate: x
link:
  define:
    p: max(load - capacity, 0)/max(load, 1e-12*capacity)
network: {flows: 3, capacity: 500 kb/s, rtt: 100 ms..300 ms}
