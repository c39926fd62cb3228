"""Find the built grid that makes the most of its caps. It is found by search, and not proved best.

1. The model is solved with no cap, at a series of prices from cheap buses to dear ones. The series
   is the same for every cap, so a larger cap chooses among the same networks, and a slider finds
   most of the work done.
2. Lines are placed where the running sum of width × density passes each half-integer.
3. The trips are ridden. By the nearest-stop rules, an overloaded line gets neighbours.
4. Ends and lines whose few riders could walk for less than the buses cost are cut, unless a widest
   spacing is set.
5. Each layout's headways are chosen from the menu, in whole buses.
6. The best network that keeps every limit is the plan.

The status is "optimal" wherever the model has a proved design, even if no built network fits. It
is "feasible" if only a built network fits, since the model is stricter about capacity than actual
lines need to be. With neither it is "infeasible", and `buildable` has the least fleet built.
"""
