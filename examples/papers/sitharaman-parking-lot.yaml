about: Three flows on two links under proportional control (Sitharaman 2004, chapter VI, figures 10 and 11)
# The round trips are assumed; the rates at rest do not depend on them.
model: proportional
parameters: {alpha: 20 kb/s, beta: 0.5}
history: {x: 20 kb/s}
links:
  - {name: a, capacity: 500 kb/s}
  - {name: b, capacity: 500 kb/s}
flows:
  - {name: long, route: [a, b], rtt: 200 ms}
  - {name: first, route: [a], rtt: 100 ms}
  - {name: second, route: [b], rtt: 100 ms}
until: 200 s
