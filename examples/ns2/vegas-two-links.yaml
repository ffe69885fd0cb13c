about: Vegas shares two links in proportional fairness
model: vegas
until: 80 s
parameters: {alpha: 5}
links:
  - {name: a, capacity: 10 Mb/s}
  - {name: b, capacity: 10 Mb/s}
flows:
  - {name: both, route: [a, b], rtt: 60 ms}
  - {name: on-a, route: [a], rtt: 40 ms}
  - {name: on-b, route: [b], rtt: 50 ms}
