about: Reno fills the queue, and Vegas gives way (after Sanayei 2002, figure 6.3)
# The link runs RED, which supplies the drops that Reno needs and the queue that Vegas needs.
model: reno-red
parameters: {L: 5e-5, K: 2, qmin: 50, vegas.alpha: 3}
links:
  - {name: link, capacity: 2000 pkt/s}
flows:
  - {name: reno, rtt: 50 ms, count: 5}
  - {name: vegas, rtt: 50 ms, count: 5, model: vegas}
until: 40 s
