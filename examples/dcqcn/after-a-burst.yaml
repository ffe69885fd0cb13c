# Ten flows at their fair rates, just after a burst has pushed the queue past Kmax.
# The equilibrium is stable at this delay, yet the flows never return to it.
model: dcqcn
history: {queue: 230 KB, x: fair_share, target: fair_share, alpha: 0.15}
links:
  - {name: port, capacity: 40 Gb/s}
flows:
  - {route: [port], rtt: 50 µs, count: 10}
until: 30 ms
