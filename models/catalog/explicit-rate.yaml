version: 1
about: What XCP, RCP and ACP reduce to on one link, with x the load above capacity and q the queue
source: Lestas et al., equations 19 and 20
time: continuous
parameters:
  alpha: {value: 0.4, kind: number, about: gain on spare capacity}
  beta: {value: 0.226, kind: number, about: gain on the queue}
  tau: {value: 1, kind: time, about: the round trip}
states:
  x:
    history: 100
    derivative: -alpha/tau*x(t - tau) - beta/tau^2*q(t - tau)
  q:
    history: 0
    min: 0
    derivative: x
