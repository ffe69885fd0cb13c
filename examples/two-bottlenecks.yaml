about: A JetMax flow moves its bottleneck as others come and go
model: jetmax
until: 16 s
links:
  - {name: a, capacity: 600 Mb/s}
  - {name: b, capacity: 940 Mb/s}
flows:
  - {name: through, route: [a, b], rtt: 120 ms, stop: 12 s}
  - {name: on-b, route: [b], rtt: 40 ms, start: 4 s}
  - {name: on-a, route: [a], rtt: 60 ms, start: 8 s}
