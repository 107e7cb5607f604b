import copy
from itertools import count, permutations

import pytest

from benchmarks import paper_reference as reference
from benchmarks.paper_examples import WORKED_EXAMPLES, random_chromosomes, request_of
from benchmarks.shops import paper_shop
from shopsched import Limits, decode, parse_request
from tests.random_shops import GRAIN, RULES, random_shop
from tests.slow_shop import SlowShop

DECODERS = ("semi_active", "active", "full_active")
PAPER_RULES = ["halves", "no_time", "releases"]


def random_chromosome(request, seed):
    return next(random_chromosomes(request, 1, seed))


def makespans(request, chromosome):
    return [decode(request, chromosome, name).schedule.metrics["makespan"] for name in DECODERS]


def starts(request, chromosome, decoder="active"):
    rows = decode(request, chromosome, decoder).schedule.operations
    return {(row.job, row.operation): row.start for row in rows}


@pytest.mark.parametrize(
    ("example", "expected"), [(0, [11, 8, 8]), (1, [11, 11, 9]), (2, [16, 15, 12])]
)
def test_the_worked_examples(example, expected):
    routes, chromosome = WORKED_EXAMPLES[example]
    assert makespans(request_of(routes), chromosome) == expected


def test_only_the_active_decoders_rewrite_the_chromosome():
    routes, chromosome = WORKED_EXAMPLES[0]
    assert decode(request_of(routes), chromosome, "semi_active").chromosome == list("1221")
    assert decode(request_of(routes), chromosome, "active").chromosome == list("1212")


def test_the_papers_table_4_contradicts_its_makespans():
    (first, second, third), chromosome = WORKED_EXAMPLES[2]
    as_in_table_4 = [first, second, [(3, 2), *third[1:]]]
    assert makespans(request_of(as_in_table_4), chromosome) == [15, 15, 13]


def test_full_active_decoding_can_miss_the_least_tardiness():
    request = request_of([[(0, 3), (1, 4)], [(1, 2), (0, 2)], [(1, 1), (0, 2)]])
    request["objective"] = "total_tardiness"
    for job, due in zip(request["jobs"], (9, 2, 3), strict=True):
        job["due"] = due
    chromosomes = set(permutations("112233"))
    least = {
        name: min(decode(request, genes, name).schedule.objective for genes in chromosomes)
        for name in ("active", "full_active")
    }
    assert least == {"active": 6, "full_active": 7}


def test_a_second_full_active_decoding_can_shorten_the_schedule():
    request = paper_shop()
    once = [decode(request, genes) for genes in random_chromosomes(request, 40)]
    gains = [first.objective - decode(request, genes).schedule.objective for first, genes in once]
    assert min(gains) == 0 < max(gains)


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("rules", [[], PAPER_RULES, [*PAPER_RULES, "alternatives"]])
@pytest.mark.parametrize(("jobs", "machines", "shops"), [(1, 2, 3), (6, 3, 30), (150, 5, 2)])
def test_each_decoder_equals_the_reference(decoder, rules, jobs, machines, shops):
    for seed in range(shops):
        request = random_shop(seed, jobs=jobs, machines=machines, steps=6, rules=rules)
        ids = [job["id"] for job in request["jobs"]]
        chromosome = random_chromosome(request, seed)
        releases = [job.get("release", 0) for job in request["jobs"]]
        genes = [ids.index(gene) for gene in chromosome]
        expected = reference.DECODERS[decoder](reference.routes_of(request), genes, releases)

        schedule, rewritten = decode(request, chromosome, decoder)

        assert rewritten == [ids[row.job] for row in expected]
        assert [(row.machine, row.start, row.end) for row in schedule.operations] == [
            (row.machine, row.start, row.end) for row in sorted(expected)
        ]


def test_each_decoder_is_at_least_as_short_as_the_one_before():
    for seed in range(50):
        request = random_shop(seed, jobs=8, machines=4, steps=6, rules=PAPER_RULES)
        semi_active, active, full_active = makespans(request, random_chromosome(request, seed))
        assert full_active <= active <= semi_active


@pytest.mark.parametrize("rules", [None, RULES])
def test_any_chromosome_passes_the_checker_under_any_rules(rules):
    for seed in range(50):
        request = random_shop(seed, jobs=9, rules=rules)
        _, active, full_active = makespans(request, random_chromosome(request, seed))
        assert full_active <= active


def first_feasible_plan(request, chromosome):
    """Give each gene in turn the place that ends first, by trying every start."""
    shop = SlowShop(request)
    plan = shop.fixed_plan()

    def first_place(step, machine):
        places = ((machine, t, shop.end(step, machine, t)) for t in count(shop.ready(step, plan)))
        return next(place for place in places if shop.is_feasible(plan | {step: place}))

    for job in chromosome:
        step = next(step for step in shop.steps if step.job == job and step not in plan)
        plan[step] = min((first_place(step, on) for on in step.needs), key=lambda place: place[2])
    return [plan[step] for step in shop.steps]


def test_active_decoding_misses_no_gap_under_any_rules():
    for seed in range(20):
        request = random_shop(seed, rules=RULES if seed % 2 else None)
        chromosome = decode(request, random_chromosome(request, seed), "semi_active").chromosome
        rows = decode(request, chromosome, "active").schedule.operations
        places = [(row.machine, row.start / GRAIN, row.end / GRAIN) for row in rows]
        assert places == first_feasible_plan(request, chromosome), seed


@pytest.mark.parametrize(("gap", "start"), [(6, 1), (5.5, 7.5)])
def test_a_gap_must_hold_the_work_and_both_setups(gap, start):
    request = request_of([[(1, 1)], [(1, 3)]])
    request["jobs"][0] |= {"release": gap, "family": "A"}
    changes = [{"from": "2", "to": "A", "duration": 2}]
    request["machines"] = [
        {"id": "M1", "initial_family": "A", "setups": {"default": 1, "changes": changes}}
    ]
    assert starts(request, "12")["2", "1"] == start


@pytest.mark.parametrize(("duration", "start"), [(4, 0), (5, 6)])
def test_work_goes_before_fixed_work_where_it_fits(duration, start):
    request = request_of([[(1, 2)], [(1, duration)]])
    request["jobs"][0]["operations"][0]["fixed"] = {"start": 4}
    assert [starts(request, "2", name)["2", "1"] for name in DECODERS] == [start] * 3


def test_a_machine_may_have_breaks_and_fixed_work_but_no_other():
    request = request_of([[(1, 2)], [(2, 3)]])
    request["jobs"][0]["operations"][0]["fixed"] = {"start": 4}
    request["machines"] = [{"id": "M1", "downtime": [[1, 2]]}, {"id": "M2"}]
    assert makespans(request, "2") == [6, 6, 6]


def test_genes_that_come_too_early_wait_for_the_job_before():
    request = request_of([[(1, 1), (1, 1)], [(2, 1), (2, 1)], [(3, 1)]])
    request["jobs"][0]["after"] = ["2"]
    assert decode(request, "12123", "semi_active").chromosome == list("22113")


def mirrored(request):
    """Every route, lag, link and setup turned round."""
    mirror = copy.deepcopy(request)
    for job in mirror["jobs"]:
        job["after"] = [
            each["id"] for each in request["jobs"] if job["id"] in each.get("after", [])
        ]
        lags = [0] + [operation.get("lag", 0) for operation in job["operations"]]
        steps = [step | {"lag": lag} for step, lag in zip(job["operations"], lags, strict=False)]
        job["operations"] = steps[::-1]
    for machine in mirror["machines"]:
        machine.pop("initial_family", None)
        for change in machine.get("setups", {}).get("changes", []):
            change["from"], change["to"] = change["to"], change["from"]
    return mirror


def test_the_backward_pass_is_an_active_one_in_the_mirrored_shop():
    for seed in range(20):
        request = random_shop(seed, jobs=7, rules=["lags", "after", "setups"])
        chromosome = random_chromosome(request, seed)
        first = decode(request, chromosome, "active")
        back = decode(mirrored(request), first.chromosome[::-1], "active")
        again = decode(request, back.chromosome[::-1], "active")
        shorter = min(again, first, key=lambda each: each.schedule.metrics["makespan"])
        assert decode(request, chromosome) == shorter


def test_a_schedule_may_run_far_past_the_usual_horizon():
    request = request_of([[(1, 1)], [(1, 1)]])
    shifts = [{"days": ["mon"], "from": "08:00", "to": "10:00"}]
    request |= {
        "start": "2027-03-01T08:00",
        "time_unit": "hour",
        "calendars": {"mondays": {"shifts": shifts}},
        "machines": [{"id": "M1", "calendar": "mondays", "setups": {"default": 201}}],
    }
    assert starts(request, "12")["2", "1"] == 101 * 168


def test_a_request_accepted_under_wider_limits_is_not_judged_again():
    document = request_of([[(1, 2)]]) | {"solver": {"time_limit": 7200}}
    request = parse_request(document, Limits(time_limit=7200))
    assert decode(request, [1]).schedule.objective == 2


def test_a_shop_of_fixed_work_has_an_empty_chromosome():
    request = request_of([[(1, 2)]])
    request["jobs"][0]["operations"][0]["fixed"] = {"start": 4}
    assert makespans(request, []) == [6, 6, 6]


@pytest.mark.parametrize(
    ("chromosome", "decoder", "message"),
    [
        ([1, 2, 2], "active", 'job "1" needs .*: 2, not 1'),
        ([1, 1, 2, 2, 2], "active", 'job "2" needs .*: 2, not 3'),
        ([1, 1, 2, 2, 7], "active", '"7", which is not a job'),
        ([1, 1, 2, 2], "lazy", "one of semi_active, active, full_active"),
    ],
)
def test_a_mistake_is_named(chromosome, decoder, message):
    with pytest.raises(ValueError, match=message):
        decode(request_of(WORKED_EXAMPLES[0].routes), chromosome, decoder)
