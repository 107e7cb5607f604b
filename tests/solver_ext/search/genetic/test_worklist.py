import math

import numpy as np
import pytest

from benchmarks.shops import paper_shop
from shopsched.solver_ext.search.genetic.breeder import Breeder
from shopsched.solver_ext.search.genetic.decoder import ChromosomeDecoder
from shopsched.solver_ext.search.genetic.generation import Generation
from shopsched.solver_ext.search.genetic.worklist import Worklist
from tests.compiled_shops import CompiledShop

PLACES = 30


def worklist(allowance=PLACES, record=math.inf):
    return Worklist(np.ones(PLACES, np.int64), allowance, record)


def populate(places, *, halted=False):
    """The costs of a random generation, and NaN where a place is left unfilled."""
    case = CompiledShop(paper_shop())
    population = Generation.empty(PLACES, case.shop.operations)
    population.costs[:] = math.nan
    breeder = Breeder(ChromosomeDecoder(case.view, "active"), 0)
    if halted:
        breeder.halt()
    seeds = np.arange(PLACES, dtype=np.uint64)
    breeder.populate(places, case.shop.operation_job, np.ones(PLACES, bool), seeds, population)
    return population.costs


@pytest.mark.parametrize("record", [math.inf, 1200])
def test_each_record_is_collected_once_with_the_decodings_that_led_to_it(record):
    places = worklist(record=record)
    assert places.collect() == (0, [])

    costs = populate(places)

    decodings, records = places.collect()
    expected = [
        (at + 1, cost) for at, cost in enumerate(costs) if cost < min([record, *costs[:at]])
    ]
    assert decodings == PLACES
    assert [found[:2] for found in records] == expected != []
    assert places.collect() == (0, [])


def test_work_beyond_the_allowance_is_left_undone():
    places = worklist(allowance=7)
    assert np.isfinite(populate(places)).tolist() == [True] * 7 + [False] * 23
    assert places.collect()[0] == 7


def test_an_item_is_taken_once_and_never_by_a_halted_breeder():
    places = worklist()
    assert np.isnan(populate(places, halted=True)).all()
    assert np.isfinite(populate(places)).all()
    assert np.isnan(populate(places)).all()
