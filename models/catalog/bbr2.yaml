version: 1
about: BBR version 2 in reduced form, which keeps one estimated pipe in flight and probes a quarter above it
source: the reduced model attributed to Scherrer, Legner, Perrig and Schmid 2022; not checked against the paper
# With equal round trips the flows share fairly, and the queue rests at capacity*rtt*(flows - 1)/(4*flows + 1).
# Simplified: no lags, no start-up, no probing of the round trip and no reaction to loss; the
# estimate follows the delivery rate with a time constant of one second.
# Not checked: only the paper's abstract could be opened, so the equations are recalled.
time: continuous
parameters:
  probe: {value: 1.25, kind: number, about: the pacing gain while probing}
  inflight: {value: 1, kind: number, about: "the most in flight, in estimated pipes"}
flow:
  define:
    # What the limit on data in flight allows, as a multiple of the estimate.
    G: inflight*rtt/(rtt + route_sum(queue(t)/capacity))
    lo: min(1, G)
    hi: probe*lo
    x: lo*B
    # The delivery rate while this flow probes and the others do not.
    delivered: route_min(ifelse(queue(t) > 1e-6, capacity*hi*B/(hi*B + load(t) - x), hi*B))
  states:
    B:
      about: the estimate of the bottleneck's bandwidth
      kind: rate
      history: fair_share/2
      min: 0
      derivative: delivered - B
  rate: x
link:
  states:
    queue: {history: 0, min: 0, max: buffer, derivative: load - capacity}
network: {flows: 10, capacity: 100 Mb/s, rtt: 40 ms}
until: 30 s
