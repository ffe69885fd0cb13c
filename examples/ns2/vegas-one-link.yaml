about: Four Vegas flows, which keep 15 packets each in the queue
model: vegas
until: 60 s
links:
  - {name: link, capacity: 10 Mb/s}
flows:
  - {route: [link], rtt: 30 ms..60 ms, count: 4}
