about: XCP leaves capacity unused where most of a link's flows are held back elsewhere
model: xcp
until: 40 s
links:
  - {name: a, capacity: 40 Mb/s, buffer: 1000}
  - {name: b, capacity: 20 Mb/s, buffer: 1000}
flows:
  - {name: long, route: [a, b], rtt: 80 ms, count: 10}
  - {name: short, route: [a], rtt: 60 ms}
