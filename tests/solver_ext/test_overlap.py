"""Transfer lots against a reference that walks through every minute and every lot."""

import random
from itertools import count, islice

import pytest

import shopsched

SOLVER = {"iterations": 50, "threads": 1}


class Pair:
    """A feeder and its follower. Each stops with its machine, or with the person whom it needs."""

    def __init__(self, seed, **fields):
        chance = random.Random(seed)
        self.quantity, self.lot = chance.randint(4, 60), chance.randint(1, 3)
        self.lag = chance.choice((0, 0, 7))
        self.piece = [chance.randint(1, 6) for _ in range(2)]
        self.lead = [chance.choice((0, 5)) for _ in range(2)]
        self.stops = [
            [[at := chance.randint(1, 350), at + chance.randint(1, 120)] for _ in range(number)]
            for number in (chance.randint(0, 4), chance.randint(0, 4))
        ]
        machines, people, self.steps = [], [], []
        for name, piece, lead, stops in zip("AB", self.piece, self.lead, self.stops, strict=True):
            self.steps.append({"machine": name, "duration": lead, "unit_duration": piece})
            machines.append({"id": name})
            if chance.random() < 0.4:
                people.append({"id": f"At {name}", "kind": "worker", "downtime": stops})
                self.steps[-1]["uses"] = [f"At {name}"]
            else:
                machines[-1]["downtime"] = stops
        self.steps[0] |= {"transfer": self.lot, "lag": self.lag}
        job = {"id": "P", "quantity": self.quantity, "operations": self.steps} | fields
        self.request = {"machines": machines, "resources": people, "jobs": [job], "solver": SOLVER}

    def minutes(self, step, start):
        """Those in which it works."""
        working = (t for t in count(start) if not any(a <= t < b for a, b in self.stops[step]))
        return list(islice(working, self.lead[step] + self.quantity * self.piece[step]))

    def shortfall(self, feeder_start, start):
        """By how long the worst lot is needed before it arrives."""
        making, using = self.minutes(0, feeder_start), self.minutes(1, start)

        def made(pieces):
            return making[self.lead[0] + pieces * self.piece[0] - 1] + 1 + self.lag

        def begun(pieces_done):
            return using[self.lead[1] + pieces_done * self.piece[1]]

        between = range(2 * self.lot, self.quantity, self.lot)
        return max(
            made(self.lot) - using[0],
            made(self.quantity) - begun(self.quantity - self.lot),
            *(made(pieces) - begun(pieces - self.lot) for pieces in between),
        )

    def first_start(self):
        start = next(each for each in count() if self.shortfall(0, each) <= 0)
        return self.minutes(1, start)[0]

    def rows(self, *starts):
        places = zip("12", "AB", starts, strict=True)
        rows = [{"job": "P", "operation": n, "machine": m, "start": t} for n, m, t in places]
        return {"operations": rows}


@pytest.mark.parametrize("feeder", [{}, {"fixed": {"start": 0}}], ids=["free", "booked"])
def test_the_follower_starts_as_soon_as_it_can_never_run_out(feeder):
    for seed in range(80):
        pair = Pair(seed)
        pair.steps[0] |= feeder

        rows = shopsched.solve(pair.request).schedule.operations

        assert [row.start for row in rows] == [0, pair.first_start()], seed


def test_the_checker_refuses_a_start_that_is_a_minute_too_soon():
    for seed in range(80):
        pair = Pair(seed)
        start = pair.first_start()
        sooner = max(each for each in range(start) if pair.minutes(1, each)[0] == each)

        assert shopsched.check(pair.request, pair.rows(0, start)).feasible, seed
        [fault] = shopsched.check(pair.request, pair.rows(0, sooner)).violations
        assert (fault.rule, fault.operation) == ("order", "2"), seed


def test_a_booked_follower_is_missed_by_its_worst_lot():
    for seed in range(80):
        pair = Pair(seed)
        start = pair.minutes(1, pair.first_start() // 2)[0]
        pair.steps[1]["fixed"] = {"start": start}

        misses = shopsched.solve(pair.request).schedule.violations

        assert sum(each.amount for each in misses) == max(0, pair.shortfall(0, start)), seed


def test_under_earliness_the_feeder_starts_as_late_as_its_lots_allow():
    pairs = (Pair(seed, due=1500) for seed in range(120))
    for pair in (each for each in pairs if not each.request["resources"]):
        pair.stops[0].append([1400, 1430])
        request = pair.request | {"objective": "earliness_tardiness"}

        feeder, follower = shopsched.solve(request).schedule.operations

        start, later = int(follower.start), pair.minutes(0, int(feeder.start) + 1)
        assert follower.end == 1500
        would_be_split = later[-1] - later[0] >= len(later)
        assert pair.shortfall(later[0], start) > 0 or would_be_split


def test_a_billion_lots_are_not_walked_through():
    steps = [
        {"machine": "A", "unit_duration": 0.0004, "transfer": 1},
        {"machine": "B", "unit_duration": 0.0007},
    ]
    request = {
        "machines": [{"id": "A", "downtime": [[4000, 900_000]]}, {"id": "B"}],
        "jobs": [{"id": "P", "quantity": 10**9, "operations": steps}],
        "solver": SOLVER,
    }

    follower = shopsched.solve(request).schedule.operations[1]

    assert follower.start == pytest.approx(900_000 - 7000, abs=0.002)


def test_the_second_lot_decides_when_the_feeder_stops_right_after_its_first():
    steps = [{"machine": "A", "duration": 30, "transfer": 1}, {"machine": "B", "duration": 72}]
    machines = [{"id": "A", "downtime": [[5, 100]]}, {"id": "B"}]
    jobs = [{"id": "P", "quantity": 6, "operations": steps}]

    schedule = shopsched.solve({"machines": machines, "jobs": jobs, "solver": SOLVER}).schedule

    assert [(row.start, row.end) for row in schedule.operations] == [(0, 125), (93, 165)]


@pytest.mark.parametrize(("oven", "warned"), [("A", 1), ("B", 1), ("C", 0)])
def test_an_overlap_with_a_load_gets_a_warning(oven, warned):
    route = [{"machine": name, "unit_duration": 1} for name in "ABC"]
    route[0]["transfer"] = 10
    machines = [{"id": name} | ({"batch_size": 50} if name == oven else {}) for name in "ABC"]
    jobs = [{"id": "P", "quantity": 50, "operations": route}]

    schedule = shopsched.solve({"jobs": jobs, "machines": machines, "solver": SOLVER}).schedule

    assert ["operation 1 of job P overlaps" in each for each in schedule.warnings] == [
        True
    ] * warned
