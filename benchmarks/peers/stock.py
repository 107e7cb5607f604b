"""How much of each resource is taken, over time."""

from bisect import bisect_left, bisect_right

from benchmarks.peers.problem import Crew, Resource


class Stock:
    def __init__(self, resources: dict[str, Resource]) -> None:
        self._resources = resources
        self._times = {name: [0] for name in resources}
        self._taken = {name: [0] for name in resources}  # from each of the times on

    def tools(self, crew: Crew) -> Crew:
        return tuple(each for each in crew if self._resources[each[0]].is_tool)

    def short_until(self, crew: Crew, span: range) -> int:
        """When the last shortage that touches the span is over, or 0 if there is none."""
        until = 0
        for name, amount in crew if span else ():
            times, taken = self._times[name], self._taken[name]
            for at in range(bisect_right(times, span.start) - 1, bisect_left(times, span.stop)):
                if taken[at] + amount > self._resources[name].capacity:
                    until = max(until, times[at + 1])
        return until

    def take(self, crew: Crew, span: range) -> None:
        for name, amount in crew if span else ():
            first, last = self._cut(name, span.start), self._cut(name, span.stop)
            for at in range(first, last):
                self._taken[name][at] += amount

    def _cut(self, name: str, time: int) -> int:
        times, taken = self._times[name], self._taken[name]
        at = bisect_left(times, time)
        if times[at : at + 1] != [time]:
            times.insert(at, time)
            taken.insert(at, taken[at - 1])
        return at
