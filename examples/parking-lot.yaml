about: One long flow crosses three links, each of which also carries flows of its own
model: emkc
parameters: {alpha: 1 Mb/s, beta: 0.9}
links:
  - {name: west, capacity: 100 Mb/s}
  - {name: middle, capacity: 60 Mb/s}
  - {name: east, capacity: 100 Mb/s}
flows:
  - {name: long, route: [west, middle, east], rtt: 180 ms}
  - {name: west, route: [west], rtt: 20 ms..60 ms, count: 2}
  - {name: middle, route: [middle], rtt: 40 ms, count: 2}
  - {name: east, route: [east], rtt: 30 ms}
