about: Reno behind a gentle RED slope, where the fluid model is stable
model: reno-red
until: 200 s
parameters: {L: 1e-4, K: 0.05, qmin: 50}
links:
  - {name: link, capacity: 15 Mb/s, buffer: 800}
flows:
  - {route: [link], rtt: 80 ms..120 ms, count: 30}
