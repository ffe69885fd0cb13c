version: 1
about: Scalable TCP, whose window grows and shrinks by fixed factors
source: Zhang 2008, equation 22
# A link loses packets while its buffer is full. A flow hears of it after the
# queueing delay and the way back, and backs off at most once in a round trip.
# Flows that lose together keep the ratio of their windows, so they do not become fair.
time: continuous
parameters:
  alpha: {value: 0.01, kind: number, about: added to the window for each acknowledgement}
  beta: {value: 0.875, kind: number, about: the share of the window that is kept after a loss}
flow:
  define:
    q: route_sum(queue(t)/capacity)
  states:
    w: {history: "max(fair_share*rtt/2, 1)", min: 1, derivative: alpha*w/(rtt + q)}
    due: {about: the time until the next back-off, kind: time, history: -2*rtt, derivative: -1}
  events:
    # A back-off takes a round trip to show, and until then the losses are the old ones.
    - when: route_max(queue/buffer) > 0.9999 and due < -1.01*rtt
      set: {due: route_sum(queue/capacity)}
    - when: due < 0 and due > -rtt
      set: {w: beta*w}
  rate: w/(rtt + q)
link:
  states:
    queue: {history: 0, min: 0, max: buffer, derivative: load - capacity}
network: {flows: 2, capacity: 10 Mb/s, buffer: 50 pkt, rtt: 60 ms}
