version: 1
about: RCP, whose links each offer one rate, of which a flow takes the least on its route
source: Zhang 2008, equation 126, with the sign of the queue term corrected
# It rests at an empty queue, where the linearisation does not decide stability.
time: continuous
parameters:
  alpha: {value: 0.4, kind: number, about: gain on spare capacity}
  beta: {value: 0.226, kind: number, about: gain on the queue}
  ceiling: {value: 2, kind: number, about: "the most that a link offers, in capacities; one with room to spare rests there"}
flow:
  rate: route_min(R)
link:
  define:
    d: mean_rtt
  states:
    R:
      about: the rate on offer
      kind: rate
      history: capacity/(10*max(flows, 1))
      min: 1e-12*capacity
      max: ceiling*capacity
      derivative: R*(alpha*(capacity - load) - beta*queue/d)/(capacity*d)
    queue: {history: 0, min: 0, max: buffer, derivative: load - capacity}
network: {flows: 4, capacity: 10 Mb/s, rtt: 50 ms..110 ms}
