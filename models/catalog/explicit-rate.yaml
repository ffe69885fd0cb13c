version: 1
about: What XCP, RCP and ACP reduce to on one link, with x the load above capacity and q the queue
source: Lestas et al., equations 19 and 20
# The gains are ACP's, with which the linearisation is unstable and the model converges all the same.
# XCP and RCP use 0.4 and 0.226.
time: continuous
parameters:
  alpha: {value: 0.1587, kind: number, about: gain on spare capacity}
  beta: {value: 0.3175, kind: number, about: gain on the queue}
  tau: {value: 1, kind: time, about: the round trip}
states:
  x:
    history: 100
    derivative: -alpha/tau*x(t - tau) - beta/tau^2*q(t - tau)
  q:
    history: 0
    min: 0
    derivative: x
