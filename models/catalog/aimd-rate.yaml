version: 1
about: Rate AIMD, a sawtooth that does not slow down as the queue grows
source: Zhang 2008, equations 19 to 21 and 114
# A link loses packets while its buffer is full. A flow hears of it after the
# queueing delay and the way back, and backs off at most once in a round trip.
# The beta of equation 114 is the share given up, which is 1 - beta here.
time: continuous
parameters:
  alpha: {value: 100 kb/s, kind: rate, about: added to the rate in a round trip without queueing}
  beta: {value: 0.5, kind: number, about: the share of the rate that is kept after a loss}
flow:
  states:
    x: {history: fair_share/10, min: 0, derivative: alpha/rtt}
    due: {about: the time until the next back-off, kind: time, history: -2*rtt, derivative: -1}
  events:
    # A back-off takes a round trip to show, and until then the losses are the old ones.
    - when: route_max(queue/buffer) > 0.9999 and due < -1.01*rtt
      set: {due: route_sum(queue/capacity)}
    - when: due < 0 and due > -rtt
      set: {x: beta*x}
  rate: x
link:
  states:
    queue: {history: 0, min: 0, max: buffer, derivative: load - capacity}
network: {flows: 2, capacity: 10 Mb/s, buffer: 50 pkt, rtt: 60 ms}
