version: 1
about: ACP, whose links each offer one rate, and scale their gains by an estimate of the number of flows
source: Lestas et al., equations 1 and 11 to 13; the sender's filter is equation 4
# Its gains are unstable for a queue that stays busy. It converges because the queue
# cannot go below zero, where a utilization under 1 then holds it.
time: continuous
parameters:
  ki: {value: 0.1587, kind: number, about: gain on spare capacity}
  kq: {value: 0.3175, kind: number, about: gain on the queue}
  utilization: {value: 0.99, kind: number, about: the share of the capacity to fill}
  gamma: {value: 0.1, kind: number, about: gain of the estimator}
  filter: {value: 0, kind: number, about: "1 makes senders move their window gradually, and ten times slower upward near capacity"}
flow:
  define:
    offer: route_min(p)
    trip: rtt + route_sum(queue/capacity)
    gap: offer*rtt - w
    congested: route_max(load/capacity) > 0.95
  states:
    w:
      if: filter
      history: 1
      min: 1
      derivative: (min(gap, 0) + ifelse(congested, 0.1, 1)*max(gap, 0))/trip
  rate: ifelse(filter, w/trip, offer)
link:
  define:
    d: mean_rtt
  states:
    p:
      about: the rate on offer
      kind: rate
      history: 0
      min: 0
      max: capacity
      derivative: (ki*(utilization*capacity - load)/d - kq*queue/d^2)/estimate
    estimate:
      about: the estimated number of flows
      kind: number
      history: 10
      min: 1
      derivative: gamma/d*(load - estimate*p)*p/(1 + p^2)
    queue: {history: 0, min: 0, max: buffer, derivative: load - capacity}
network: {flows: 4, capacity: 10 Mb/s, rtt: 50 ms..110 ms}
