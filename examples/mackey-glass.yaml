about: The Mackey-Glass equation, chaotic at tau = 17 and at rest below tau = 4.7
parameters: {beta: 0.2, gamma: 0.1, tau: 17}
define:
  u: x(t - tau)
states:
  x:
    history: 1.2
    derivative: beta*u/(1 + u^10) - gamma*x
