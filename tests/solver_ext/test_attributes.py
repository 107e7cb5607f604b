"""Changeovers by attribute, and `*` in `changes`, on shops that can be followed on paper."""

import random
from itertools import product

import numpy as np
import pytest

from shopsched import InvalidRequest, check, parse_request, solve
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.compiled import compile_request
from shopsched.solver_ext.compiling.setups import SetupTables
from shopsched.solver_ext.shop.lookups import changeovers
from tests.rich_shops import rich_shop
from tests.small_shops import booked, job, on, rows_of, scheduled, shop, step
from tests.support.replans import Plan

SOLVER = {"iterations": 500, "threads": 1}
COLOUR = {"attribute": "colour", "default": 3}


def change(before, after, duration=None):
    time = {"forbidden": True} if duration is None else {"duration": duration}
    return {"from": before, "to": after} | time


def painted(colour, *route, **fields):
    return job(*route or [step()], attributes={"colour": colour}, **fields)


def booth(*changes, **fields):
    return on(setups={"by_attribute": [COLOUR | {"changes": list(changes)}]}, **fields)


def setups(document, **plan):
    return [row.setup for row in scheduled(document, **plan).operations]


@pytest.mark.parametrize(
    ("before", "after", "setup"),
    [
        ("black", "grey", 4),
        ("black", "white", 9),
        ("red", "white", 7),
        ("red", "blue", 1),
        ("black", "black", 0),
        ("white", "white", 0),
        ("", "red", 5),
    ],
)
def test_the_pair_counts_first_then_the_from_then_the_to(before, after, setup):
    changes = [change("*", "*", 1), change("*", "white", 7), change("black", "*", 9)]
    changes += [change("black", "grey", 4), change("", "red", 5)]
    first = painted(before) if before else job(step())

    assert setups(shop(first, painted(after), machines=booth(*changes)), P=[0], Q=[20]) == [
        0,
        setup,
    ]


@pytest.mark.parametrize(("combine", "expected"), [("max", [3, 4]), ("sum", [3, 9])])
def test_the_parts_combine_and_what_is_unknown_needs_no_first_setup(combine, expected):
    tables = [COLOUR, {"attribute": "size", "default": 4}]
    rules = {"default": 2, "by_attribute": tables, "combine": combine}
    large = painted("red", step(attributes={"size": 2, "colour": "blue"}))
    machines = on(setups=rules, initial_attributes={"colour": "black"})

    assert setups(shop(painted("red"), large, machines=machines), P=[5], Q=[20]) == expected


@pytest.mark.parametrize("seed", range(20))
def test_the_tables_say_what_the_rules_do(seed):
    rules = ["setups", "forbidden", "attributes", "wildcards", "alternatives"]
    routes = Routes(parse_request(rich_shop(seed, jobs=5, steps=3, machines=2, rules=rules)))
    tables = SetupTables(routes, [])

    for machine, its in enumerate(routes.setup_rules):
        options = np.flatnonzero(routes.option_machine == machine)
        pairs = np.array(list(product(options, repeat=2)))
        found = zip(*changeovers(tables.view, machine, *tables.option_family[pairs].T), strict=True)
        for pair, (setup, is_forbidden) in zip(routes.option_operation[pairs], found, strict=True):
            states = (routes.state(machine, operation) for operation in pair)
            assert its.ticks(routes.clock, *states) == (None if is_forbidden else setup)


def test_thousands_of_unlike_jobs_need_no_table_of_all_pairs():
    chance, names = random.Random(0), ("colour", "size", "grade")
    jobs = [
        {"id": number, **job(step(), attributes={name: chance.randrange(30) for name in names})}
        for number in range(5000)
    ]
    tables = [{"attribute": name, "default": 5, "changes": [change(0, "*", 9)]} for name in names]

    compiled = compile_request(
        parse_request({"jobs": jobs, "machines": on(setups={"by_attribute": tables})})
    )

    assert len(compiled.shop.setup_duration) + len(compiled.shop.family_value) < 4 * len(jobs)


def test_a_forbidden_change_is_named_and_proved():
    machines = booth(change("black", "*"), initial_attributes={"colour": "black"})
    document = shop(painted("white"), machines=machines, solver=SOLVER)

    schedule = solve(document).schedule

    says = "is of colour white, which may not follow black on"
    assert says in schedule.violations[0].detail
    assert says in check(document, schedule.document()).violations[0].detail
    assert "A has no work that colour white may follow" in schedule.warnings[0]


def test_a_load_mixes_only_attributes_that_its_machine_does_not_mind():
    jobs = [painted(colour, family="x") for colour in ("red", "red", "blue")]
    jobs[1]["attributes"]["customer"] = "Acme"
    document = shop(*jobs, machines=booth(batch_size=9), solver=SOLVER)
    together = {"operations": rows_of(document, P=[0], Q=[0], R=[0])}
    clash = shop(*(painted(c, booked(0), family="x") for c in "ab"), machines=booth(batch_size=9))

    assert solve(document).schedule.objective == 7
    assert "has other attributes" in check(document, together).violations[0].detail
    with pytest.raises(InvalidRequest, match="has other attributes"):
        parse_request(clash)


def test_a_misspelt_attribute_gets_a_warning():
    document = shop(job(step(), attributes={"color": "red"}), machines=booth())

    assert scheduled(document, P=[0]).warnings == [
        'Setups go by the attribute "colour", which no job has; did you mean "color"?'
    ]


@pytest.mark.parametrize(
    ("fields", "pointer", "says"),
    [
        ({"machines": on(setups={"by_attribute": [COLOUR] * 2})}, "/1/attribute", "listed twice"),
        ({"machines": booth(change("a", "*", 1), change("a", "*", 2))}, "/changes/1", "different"),
        ({"machines": booth(change("a", "b", 1e15))}, "/changes/0/duration", "beyond the limit"),
        ({"machines": booth(initial_attributes={"colour": 1.5})}, "/colour", "must be an integer"),
        ({"machines": booth(), "solver": {"algorithm": "ga"}}, "/by_attribute", "cannot honour"),
        (
            {"machines": on(setups={"changes": [change("a", "*", 1)]})}
            | {"solver": {"algorithm": "ga"}},
            "/setups/changes/0",
            "cannot honour *",
        ),
    ],
)
def test_a_refusal_names_the_place(fields, pointer, says):
    with pytest.raises(InvalidRequest) as refusal:
        parse_request(shop(**fields))

    [fault] = refusal.value.faults
    assert fault.pointer.endswith(pointer) and says in fault.detail


def black_then_white():
    jobs = [painted("black", id="P"), painted("white", id="Q")]
    return Plan.of(jobs, [0, 11], machines=booth(change("black", "*", 9)))


def test_a_machine_stays_dirty_when_its_job_is_removed():
    plan = black_then_white().then(now=1, remove_jobs=["P"])

    assert plan.request.machines[0].current_setup.attributes == {"colour": "black"}
    assert (plan.rows["Q1"].setup, plan.rows["Q1"].start) == (9, 10)


def test_a_begun_setup_serves_another_job_that_is_alike():
    plan = black_then_white().then(now=6, remove_jobs=["Q"], add_jobs=[painted("white", id="R")])

    assert (plan.rows["R1"].setup, plan.rows["R1"].start) == (0, 11)


def test_an_attribute_that_is_named_like_a_time_stays_text_on_a_new_clock():
    jobs = [job(step(duration=60), id="P", attributes={"duration": "long", "end": "7"})]
    hours = {"time_unit": "hour", "jobs": [jobs[0] | {"operations": [step(duration=1)]}]}

    plan = Plan.solved(jobs).then(now=0, shop=hours)

    assert plan.request.jobs[0].attributes == {"duration": "long", "end": "7"}
