about: Bottlenecks that move as flows join (Zhang 2008, topology T4, figure 27)
# The capacities are chosen to give the rates that the source states: 17 Mb/s for a long flow
# alone, and 10 Mb/s each in the end. The round trips are assumed.
model: emkc-avq
parameters: {alpha: 0.5 Mb/s}
links:
  - {name: north, capacity: 20 Mb/s}
  - {name: east, capacity: 17 Mb/s}
  - {name: south, capacity: 20 Mb/s}
  - {name: west, capacity: 17 Mb/s}
flows:
  - {name: x1, route: [north, east], rtt: 400 ms}
  - {name: x2, route: [north], rtt: 100 ms, start: 30 s}
  - {name: x3, route: [south, west], rtt: 400 ms, start: 60 s}
  - {name: x4, route: [south], rtt: 100 ms, start: 90 s}
step: 20 ms
until: 200 s
