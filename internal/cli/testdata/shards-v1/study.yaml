model: primal.yaml
links: [{name: a, capacity: 10 Mb/s}]
flows: flows.csv
