version: 1
about: TCP Rice, which is Vegas with a proportional controller in place of the sign function
source: Sanayei 2002, equations 3.1 and 4.1; the tunings are equations 4.13 and 4.17
# A flow rests with alpha*rtt packets queued. Tuning 2 needs a drop probability: from the
# ramp below, or from a link that runs reno-red or reno-pi.
time: continuous
parameters:
  K: {value: 0.05, kind: number, about: gain}
  alpha: {value: 1500 pkt/s, kind: rate, about: the gap to keep between the expected and the actual rate}
  tuning: {value: 0, kind: number, about: "0 takes alpha as given; 1 makes it Delta/rtt, for equal shares; 2 matches Reno's rate"}
  Delta: {value: 15, kind: size, about: the packets that a flow keeps queued under tuning 1}
  L: {value: 1.86e-4, kind: number, about: "under tuning 2, the rise in drop probability for each packet queued"}
flow:
  define:
    q: route_sum(queue/capacity)
    # Tuning 2 queues at least a packet, or an empty queue would leave the window where it is.
    gap: >-
      ifelse(tuning == 2, max(q/(rtt + q)*sqrt(1.5/max(1 - route_product(1 - p), 1e-6)), 1)/rtt,
             ifelse(tuning == 1, Delta/rtt, alpha))
  states:
    w: {history: 2, min: 0, derivative: K*(gap - w/rtt + w/(rtt + q))}
  rate: w/(rtt + q)
link:
  define:
    p: min(L*queue, 1)
  states:
    queue: {history: 0, min: 0, max: buffer, derivative: load - capacity}
network: {flows: 10, capacity: 50000 pkt/s, rtt: 10 ms}
