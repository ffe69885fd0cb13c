version: 1
about: MaxNet, whose links integrate their overload into a price, of which a flow obeys the largest
source: Zhang 2008, equation 127, with a demand curve inside the bound of equation 5
# The source leaves the demand curve open. Here it is exponential, with a slope of
# alpha*x/longest, so alpha < 1 meets the bound for every flow. The price is counted in units of
# the link's longest round trip, and from the price at which one flow would fill the link.
time: continuous
parameters:
  alpha: {value: 0.5, kind: number, about: "the slope of the demand curve, as a share of the bound"}
  gamma: {value: 0.95, kind: number, about: target utilisation}
flow:
  rate: route_min(demand)
link:
  define:
    longest: max(flow_max(rtt), mean_rtt)
    demand: capacity*exp(-alpha*p)
  states:
    p:
      about: the price
      kind: number
      history: log(10*max(flows, 1))/alpha
      min: 0
      derivative: (load - gamma*capacity)/(capacity*longest)
network: {flows: 4, capacity: 10 Mb/s, rtt: 50 ms..110 ms}
