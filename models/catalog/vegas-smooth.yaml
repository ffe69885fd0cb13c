version: 1
about: TCP Vegas with its sign function rounded off, so that it has a linearisation
source: the model attributed to Choe and Low 2003; not checked against the paper
# One link's queue rests at flows*alpha. The default network is stable for eta above 938; with ten
# times the capacity or the round trip, no eta is enough.
# It starts near rest, because the arctangent saturates and a large disturbance does not die out.
# Simplified: a flow sees the queue of one whole round trip ago, queueing delay included.
# Not checked: the paper could not be opened, so the equation and the network are recalled.
time: continuous
parameters:
  alpha: {value: 20, kind: size, about: the packets that a flow aims to keep queued}
  eta: {value: 2000, kind: number, about: how sharply the increase turns into a decrease}
flow:
  define:
    waiting: route_sum(queue(t)/capacity)
    q: route_sum(queue(t - backward - waiting)/capacity)
    T: rtt + q
  states:
    x:
      history: fair_share
      min: 0
      derivative: 2*atan(eta*(1 - x*q/alpha))/(pi*T^2)
  rate: x
link:
  states:
    queue:
      history: 0.995*min(flows*alpha, buffer)
      min: 0
      max: buffer
      derivative: load - capacity
network: {flows: 100, capacity: 100000 pkt/s, rtt: 10 ms}
until: 10 s
