about: Reno behind two PI controllers whose gain is too high for the delay
model: reno-pi
until: 200 s
parameters: {k: 3e-4, z: 2, qref: 150}
links:
  - {name: a, capacity: 15 Mb/s, buffer: 800}
  - {name: b, capacity: 10 Mb/s, buffer: 800}
flows:
  - {name: both, route: [a, b], rtt: 200 ms..240 ms, count: 10}
  - {name: on-a, route: [a], rtt: 160 ms..200 ms, count: 10}
  - {name: on-b, route: [b], rtt: 160 ms..200 ms, count: 10}
