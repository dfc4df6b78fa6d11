"""Who gains from a policy: Dávila and Schaab's dynamic-stochastic weights, and three economies to apply them to."""
