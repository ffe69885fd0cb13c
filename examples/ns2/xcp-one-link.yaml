about: Two XCP flows, joined by two more; the rates settle with next to no queue
model: xcp
until: 30 s
links:
  - {name: link, capacity: 20 Mb/s, buffer: 400}
flows:
  - {route: [link], rtt: 60 ms..100 ms, count: 2}
  - {route: [link], rtt: 70 ms..90 ms, count: 2, start: 6 s}
