about: Reno behind a steep RED slope, where the fluid model has a limit cycle
model: reno-red
until: 200 s
parameters: {L: 1e-3, K: 0.5, qmin: 100}
links:
  - {name: link, capacity: 15 Mb/s, buffer: 800}
flows:
  - {route: [link], rtt: 180 ms..220 ms, count: 20}
