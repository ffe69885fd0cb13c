version: 1
about: XCP, whose links hand out spare capacity equally and take excess back in proportion to rate
source: XCP's usual fluid form, with the gains of Zhang 2008, chapter VI, section 3.3; checked against table I of Lestas et al.
# It rests at an empty queue, where the linearisation does not decide stability.
time: continuous
parameters:
  alpha: {value: 0.4, kind: number, about: gain on spare capacity}
  beta: {value: 0.226, kind: number, about: gain on the queue}
  gamma: {value: 0.1, kind: number, about: the share of traffic that is reshuffled for fairness}
flow:
  states:
    x:
      history: fair_share/10
      min: 0
      derivative: route_min(increase - decrease*x(t - rtt))
  rate: x
link:
  define:
    d: mean_rtt
    phi: alpha*d*(capacity - load) - beta*queue
    h: max(gamma*d*load - abs(phi), 0)
    increase: (h + max(phi, 0))/(max(flows, 1)*d^2)
    decrease: (h + max(-phi, 0))/(max(load, 1e-12*capacity)*d^2)
  states:
    queue: {history: 0, min: 0, max: buffer, derivative: load - capacity}
network: {flows: 4, capacity: 10 Mb/s, rtt: 50 ms..110 ms}
