version: 1
about: FAST TCP with one update a round trip, and a queue that follows the windows at once
source: Wei 2007, equations 2.25 to 2.27
# The queue is the one at which the rates w/(d + q) fill the link. Newton's method finds it
# from the queue of a step ago. For equal round trips on one link that is exact, and gives
# the source's max(sum of w - capacity*d, 0); otherwise it takes a few steps.
time: discrete
parameters:
  alpha: {value: 20, kind: size, about: the packets that a flow keeps queued}
  gamma: {value: 0.5, kind: number, about: the share of the way taken in a round trip}
flow:
  define:
    d: rtt*step
    q: route_sum(queue(t)/capacity)
    trip: d + route_sum(earlier(t)/capacity)
    hops: route_sum(1)
  states:
    w:
      history: 2
      min: 0
      update: gamma*(w(t - rtt)*d/(d + q(t - rtt)) + alpha) + (1 - gamma)*w(t - rtt)
  rate: w/(d + q)
link:
  define:
    demand: flow_sum(w(t)/trip(t))
    # Counting a flow once for each hop keeps links in series from all making the same correction.
    slope: flow_sum(hops*w(t)/trip(t)^2)
    queue: ifelse(demand > 0, clip(earlier + (demand - capacity)*demand/slope, 0, buffer), 0)
  states:
    earlier: {about: the queue of a step ago, kind: size, history: 0, update: queue(t - 1)}
network: {flows: 4, capacity: 40 Mb/s, rtt: 50 ms}
