"""The methods of the hybrid search, and the rules under which each can work.

A new `Rule` is known to none but those that go through the engine, until it is listed here.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from shopsched.solver_ext.shop.kinds import GRAPH_RULES, Rule
from shopsched.solver_ext.shop.shop import Shop

_ENGINE_RULES = frozenset(Rule)
_LENGTHS = frozenset({Rule.READY_TIMES, Rule.SETUPS})  # each is a fixed length on an arc
_WITH_TRANSPORT = _LENGTHS | {Rule.TRANSPORT}  # that length depends on the options

_switched_off: set[str] = set()


class Method(NamedTuple):
    name: str
    rules: frozenset[Rule]

    def may_search(self, shop: Shop) -> bool:
        return self.name not in _switched_off and shop.rules <= self.rules


PRIORITY_RULES = Method("priority rules", _ENGINE_RULES)
CAMPAIGNS = Method("campaigns", _ENGINE_RULES)
PRICES = Method("prices", _ENGINE_RULES)
BEAM = Method("beam", _ENGINE_RULES)
SEQUENCING = Method("job sequencing", _ENGINE_RULES)
LIST_ANNEALING = Method("list annealing", _ENGINE_RULES)
MELTING = Method("melting", _ENGINE_RULES)
TIE_BREAKS = Method("tie-breaks", _ENGINE_RULES)
UNSPLIT = Method("unsplit steps", _ENGINE_RULES)
GATHERING = Method("gathering lots", _ENGINE_RULES)
BOTTLENECKS = Method("bottleneck relaxation", _ENGINE_RULES)
ALLOTTING = Method("allotting", _ENGINE_RULES)
APPRAISAL = Method("appraisal", _ENGINE_RULES)
CHOOSING = Method("choosing", _ENGINE_RULES)
PACING = Method("paced relaxation", _WITH_TRANSPORT | {Rule.CALENDARS, Rule.BLOCKS})
ANNEALING = Method("annealing", GRAPH_RULES)
POPULATION = Method("population", _ENGINE_RULES)
TABU = Method("tabu search", _WITH_TRANSPORT)
ITERATED_GREEDY = Method("iterated greedy", _LENGTHS)
LINES = Method("line annealing", _WITH_TRANSPORT)
CONFLICT_REPAIR = Method("conflict repair", _WITH_TRANSPORT)
SWEEPS = Method("sweeps", _WITH_TRANSPORT)
EXACT_TIMING = Method("exact timing", _LENGTHS)
NO_WAIT = Method("no-wait insertion", frozenset({Rule.READY_TIMES, Rule.MAX_LAGS}))
BLOCKING = Method(
    "blocking insertion", frozenset({Rule.READY_TIMES, Rule.RESOURCES, Rule.KEPT_TOOLS})
)

METHODS = {each.name: each for each in list(globals().values()) if isinstance(each, Method)}


@contextmanager
def switched_off(*names: str) -> Iterator[None]:
    """For benchmarks, in the whole process. The first plan by a priority rule is always made."""
    _switched_off.update(METHODS[name].name for name in names)
    try:
        yield
    finally:
        _switched_off.clear()
