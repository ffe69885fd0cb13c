about: XCP after its link loses half its capacity and one flow is sent a longer way
model: xcp
until: 15 s
links:
  - {name: core, capacity: 100 Mb/s, buffer: 500 KB}
flows:
  - {name: near, rtt: 40 ms, count: 2}
  - {name: far, rtt: 80 ms}
events:
  - {at: 5 s, link: core, set: {capacity: 50 Mb/s}}
  - {at: 10 s, flow: far, set: {rtt: 140 ms}}
