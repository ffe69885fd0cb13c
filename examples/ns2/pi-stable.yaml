about: Reno behind a PI controller that holds the queue at 200 packets
model: reno-pi
until: 200 s
links:
  - {name: link, capacity: 30 Mb/s, buffer: 800}
flows:
  - {route: [link], rtt: 160 ms..220 ms, count: 60}
