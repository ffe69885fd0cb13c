version: 1
about: Rate AIMD, a sawtooth that does not slow down as the queue grows
source: Zhang 2008, equations 19 to 21 and 114
# A link loses packets while its buffer is full and its load is above capacity. A flow
# hears of it after the queue and the way back, and backs off at most once in a round trip.
# The beta of equation 114 is the share given up, which is 1 - beta here.
time: continuous
parameters:
  alpha: {value: 100 kb/s, kind: rate, about: added to the rate in a round trip without queueing}
  beta: {value: 0.5, kind: number, about: the share of the rate that is kept after a loss}
flow:
  define:
    q: route_sum(queue(t)/capacity)
  states:
    x: {history: fair_share/10, min: 0, derivative: alpha/rtt}
    deaf:
      about: the time for which losses still belong to the last back-off
      kind: time
      history: -rtt
      min: -rtt
      derivative: -1
  events:
    - when: route_max(overflow(t - backward - q)) > 0 and deaf < 0
      set: {x: beta*x, deaf: 1.01*(rtt + q)}
  rate: x
link:
  define:
    overflow: min(queue/buffer - 0.9999, load/capacity - 1)
  states:
    queue: {history: 0, min: 0, max: buffer, derivative: load - capacity}
network: {flows: 2, capacity: 10 Mb/s, buffer: 50 pkt, rtt: 60 ms}
