version: 1
about: PowerTCP, which scales its window by the product of a link's arrival rate and its backlog plus pipe
source: Addanki, Michel and Schmid 2022, equations 9 to 14; checked against the paper's text
# One link's queue rests at the sum of the flows' beta. With equal round trips the sum of the windows
# has the root -gamma, and the queue the root -1/theta, which the source rounds to -1/rtt. Differences
# between flows die out more slowly; the source does not treat them.
# Simplified, as in the source's analysis: power is not smoothed, and the rate is w/theta, not paced.
# The source's gain of 0.9 an update is taken once in 20 µs. The number of flows and beta are our choice.
time: continuous
parameters:
  gamma: {value: 45000, kind: number, about: "the weight of an update over the time between updates, per second"}
  beta: {value: 10 KB, kind: size, about: additive increase}
flow:
  define:
    theta: rtt + route_sum(queue(t)/capacity)
    # Power over its base value capacity^2*rtt, at the link where that is greatest.
    power: >-
      route_max((1 + queue(t - theta + forward)/(capacity*rtt))*load(t - theta + forward)/capacity)
  states:
    w:
      history: route_min(capacity)*rtt
      min: 0
      derivative: gamma*(w(t - theta)/max(power, 1e-3) + beta - w)
  rate: w/theta
link:
  states:
    queue: {history: 0, min: 0, max: buffer, derivative: load - capacity}
network: {flows: 4, capacity: 100 Gb/s, rtt: 20 µs}
until: 1 ms
