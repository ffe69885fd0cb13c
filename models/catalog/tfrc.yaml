version: 1
about: TFRC told the exact loss, which is stable only when more than a third of the packets are lost
source: Zhang 2008, equation 27 and lemma 6
# The source assumes a load above capacity. Without loss its rate would be infinite,
# so here, as in the protocol itself, the rate at most doubles in a round trip.
time: discrete
parameters:
  omega: {value: 1 Mb/s, kind: rate, about: a packet for each round trip}
flow:
  define:
    loss: 1 - route_product(1 - p)
  states:
    x:
      history: 1.2*fair_share
      min: 0
      update: min(omega/sqrt(max(loss, 1e-30)), max(2*x(t - rtt), omega))
  rate: x
link:
  define:
    p: max(load - capacity, 0)/max(load, 1e-12*capacity)
network: {flows: 1, capacity: 1 Mb/s, rtt: 8 ms}
