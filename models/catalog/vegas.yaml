version: 1
about: TCP Vegas, which moves its window by a packet a round trip to keep alpha packets queued
source: Sanayei 2002, equation 2.1; Wei 2007, equations 1.1 to 1.5
# The sign function has no derivative: a flow slides along its switch, and
# stability is decided by simulation. One link's queue rests at flows*alpha.
time: continuous
parameters:
  alpha: {value: 15, kind: size, about: the window grows while fewer packets than this are queued}
  beta: {value: alpha, kind: size, about: and shrinks while more than this are}
flow:
  define:
    q: route_sum(queue/capacity)
    queued: w*q/(rtt + q)
  states:
    w:
      history: 2
      min: 0
      derivative: (sign(alpha - queued) + sign(beta - queued))/(2*(rtt + q))
  rate: w/(rtt + q)
link:
  states:
    queue: {history: 0, min: 0, max: buffer, derivative: load - capacity}
network: {flows: 4, capacity: 10 Mb/s, rtt: 30 ms..60 ms}
