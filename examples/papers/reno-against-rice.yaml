about: Rice, tuned by the drop probability, holds its own against Reno (after Sanayei 2002, figure 6.8)
model: reno-red
parameters: {L: 5e-5, K: 2, qmin: 50, rice.tuning: 2}
links:
  - {name: link, capacity: 2000 pkt/s}
flows:
  - {name: reno, rtt: 50 ms, count: 5}
  - {name: rice, rtt: 50 ms, count: 5, model: rice}
until: 40 s
