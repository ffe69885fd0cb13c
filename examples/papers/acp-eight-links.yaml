about: A parking lot of eight links, the fourth narrower than the rest (Lestas et al., figures 12 and 13)
model: acp
links:
  - {name: l1, capacity: 155 Mb/s}
  - {name: l2, capacity: 155 Mb/s}
  - {name: l3, capacity: 155 Mb/s}
  - {name: l4, capacity: 80 Mb/s}
  - {name: l5, capacity: 155 Mb/s}
  - {name: l6, capacity: 155 Mb/s}
  - {name: l7, capacity: 155 Mb/s}
  - {name: l8, capacity: 155 Mb/s}
flows:
  - {name: through, route: [l1, l2, l3, l4, l5, l6, l7, l8], rtt: 240 ms, count: 20}
  - {route: [l1], rtt: 30 ms, count: 20}
  - {route: [l2], rtt: 30 ms, count: 20}
  - {route: [l3], rtt: 30 ms, count: 20}
  - {route: [l4], rtt: 30 ms, count: 20}
  - {route: [l5], rtt: 30 ms, count: 20}
  - {route: [l6], rtt: 30 ms, count: 20}
  - {route: [l7], rtt: 30 ms, count: 20}
  - {route: [l8], rtt: 30 ms, count: 20}
until: 20 s
