version: 1
about: Window AIMD as in TCP Reno, a sawtooth against a drop-tail buffer
source: Zhang 2008, equations 12 to 18
# A link loses packets while its buffer is full. A flow hears of it after the
# queueing delay and the way back, and backs off at most once in a round trip.
# Without a buffer size there is no loss, and the window grows as the square root of time.
time: continuous
parameters:
  alpha: {value: 1, kind: size, about: added to the window in a round trip}
  beta: {value: 0.5, kind: number, about: the share of the window that is kept after a loss}
flow:
  define:
    q: route_sum(queue(t)/capacity)
  states:
    w: {history: 2, min: 0, derivative: alpha/(rtt + q)}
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
