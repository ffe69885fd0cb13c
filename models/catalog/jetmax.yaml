version: 1
about: JetMax, in which each link tells the flows that it limits their fair rate
source: Zhang 2008, equations 133 to 136; the choice of bottleneck from chapter VI, sections 5 and 6.3
# Added to the source's rule: a flow considers only links that would offer it less than
# its bottleneck does. Otherwise a passing overload draws in flows that are below their
# share there, and they can go back and forth for ever. With this the tests reach max-min
# fairness on 300 of 300 random four-link networks; that it always does is not proved.
time: discrete
parameters:
  tau: {value: 0.6, kind: number, about: the share of the way to the fair rate taken in a round trip}
  gamma: {value: 1, kind: number, about: target utilisation}
  tolerance: {value: 0.001, kind: number, about: losses this close are tied and rates this close have settled}
flow:
  define:
    narrowest: route_min(capacity)
    current: bottleneck(t - 1)
    sent: x(t - rtt)
    target: route_sum(ifelse(link_index == current, g, 0))
    current_loss: route_sum(ifelse(link_index == current, loss, 0))
    # A link is a candidate if its share, were this flow to join it, would be below the target.
    limit: target - tolerance^2*abs(target)
    worst_loss: route_max(ifelse(link_index != current and spare + sent < limit*(n + 1), loss, -1))
    least_offer: >-
      route_min(ifelse(link_index != current and loss >= worst_loss - tolerance, (spare + sent)/(n + 1), inf))
    candidate: >-
      route_min(ifelse(link_index != current and loss >= worst_loss - tolerance
                       and (spare + sent)/(n + 1) <= least_offer, link_index, inf))
    settled: abs(target - sent) <= tolerance*abs(target) or target <= 0
    better: worst_loss > current_loss + tolerance or settled and worst_loss >= 0
    # For a round trip after a move the new link has not counted the flow, which
    # therefore holds its choice and its rate.
    free: current == bottleneck(t - rtt)
  states:
    bottleneck:
      about: the number of the link that the flow follows
      mode: true
      history: route_min(ifelse(capacity <= narrowest, link_index, inf))
      update: ifelse(free and better, candidate, current)
    x:
      history: fair_share/10
      min: 0
      update: ifelse(free and bottleneck == current, (1 - tau)*sent + tau*target, x(t - 1))
  rate: x
link:
  define:
    n: flow_sum(bottleneck == index)
    others: flow_sum(ifelse(bottleneck == index, 0, rate))
    spare: gamma*capacity - others
    g: spare/max(n, 1)
    loss: max(load - gamma*capacity, 0)/max(load, 1e-12*capacity)
network: {flows: 4, capacity: 10 Mb/s, rtt: 20 ms..80 ms}
