"""Where the rules meet: tiny shops with answers that can be worked out on paper.

Times are hours from Monday 00:00. Early shift 6-14, 30-38, ...; late shift 14-22, 38-46, ...
"P2" is operation "2" of job P.
"""

import shopsched

SOLVER = {"iterations": 20_000, "threads": 1}
DAYS = ["mon", "tue", "wed", "thu", "fri"]
CALENDARS = {
    "early": {"shifts": [{"days": DAYS, "from": "06:00", "to": "14:00"}]},
    "late": {"shifts": [{"days": DAYS, "from": "14:00", "to": "22:00"}]},
}
NO_WHITE_AFTER_BLACK = {"changes": [{"from": "black", "to": "white", "forbidden": True}]}


class Plan:
    """Solves, prints the rows (pytest shows them on failure), and has the checker agree."""

    def __init__(self, request, warnings=()):
        self.request = request
        self.schedule = schedule = shopsched.solve(request).schedule
        self.objective, self.metrics = schedule.objective, schedule.metrics
        self.rows = {row.job + row.operation: row for row in schedule.operations}
        document = schedule.document()
        print(f"--- objective {self.objective}, changes {schedule.changes}")
        for line in [*document["operations"], *schedule.violations, *warnings, *schedule.warnings]:
            print("   ", line)
        assert schedule.feasible  # every case here can meet all its limits
        verdict = shopsched.check(request, document)
        assert verdict.feasible, verdict.violations
        assert verdict.objective == self.objective
        assert schedule.lower_bound is None or schedule.lower_bound <= self.objective

    def then(self, **changes):
        print("--- news", changes)
        return Plan(
            *shopsched.reschedule(self.request, self.schedule, changes | {"solver": SOLVER})
        )

    def span(self, name):
        return self.rows[name].start, self.rows[name].end

    def spans(self, *names):
        return [self.span(name) for name in names]

    def crew(self, name):
        return sorted(each.id for each in self.rows[name].resources or [])

    @property
    def disturbed(self):
        return self.schedule.changes.reassigned, self.schedule.changes.resequenced


def solved(jobs, machines, resources=(), objective="makespan", **more):
    return Plan(
        {
            "start": "2027-03-01T00:00",
            "time_unit": "hour",
            "calendars": CALENDARS,
            "machines": [{"id": each} if isinstance(each, str) else each for each in machines],
            "resources": list(resources),
            "jobs": jobs,
            "objective": objective,
            "solver": SOLVER,
            **more,
        }
    )


def job(name, *operations, **more):
    return {"id": name, "operations": list(operations), **more}


def op(machine, duration, **more):
    return {"machine": machine, "duration": duration, **more}


def each_piece(machine, time, **more):
    return {"machine": machine, "unit_duration": time, **more}


def either(*alternatives, **more):
    return {"alternatives": list(alternatives), **more}


def worker(name, *skills, **more):
    return {"id": name, "kind": "worker", "skills": list(skills), **more}


def named(name, **more):
    return {"job": name[0], "operation": name[1:], **more}


def set_by(machine, time, who, **more):
    return {
        "id": machine,
        "initial_family": "x",
        "setups": {"default": time, "uses": [who]},
        **more,
    }


# Planning


def test_a_pool_that_shrinks_at_the_shift_change_cannot_carry_two_jobs_over_it():
    # One late operator, and no pausing for other work: 6-16, then 16-22 and 30-34.
    jobs = [job("P", op("A", 10, uses=["Ops"])), job("Q", op("B", 10, uses=["Ops"]))]
    plan = solved(jobs, "AB", [worker("Ops", capacity={"early": 2, "late": 1})])
    assert sorted(plan.spans("P1", "Q1")) == [(6, 16), (16, 34)]


def test_one_setter_staggers_two_presses_that_share_an_operator():
    # Setups 0-2 and 2-4; half an operator each, so the runs overlap: 2-6 and 4-8.
    half = [{"resource": "Ann", "amount": 0.5}]
    machines = [set_by(name, 2, "setting", uses=half) for name in "AB"]
    jobs = [job("P", op("A", 4)), job("Q", op("B", 4))]
    plan = solved(jobs, machines, [worker("Ann"), worker("Sam", "setting")])
    assert sorted(plan.spans("P1", "Q1")) == [(2, 6), (4, 8)]


def test_the_day_setter_prepares_a_night_job_but_not_while_its_mould_is_in_use():
    # The mould is taken from setup (12-14) to end (23): Q, released at 14, ends 25, 9 late.
    # The other way round P is set 30-32 and ends 35, 12 late.
    jobs = [
        job("P", op("A", 3, uses=["Mould"]), release=20, due=23),
        job("Q", op("B", 2, uses=["Mould"]), release=14, due=16),
    ]
    resources = [worker("Sam", calendar="early"), {"id": "Mould"}]
    plan = solved(jobs, [set_by("A", 2, "Sam"), "B"], resources, "total_tardiness")
    assert (plan.objective, plan.spans("P1", "Q1")) == (9, [(20, 23), (23, 25)])
    assert (plan.rows["P1"].setup_start, plan.rows["P1"].setup_end) == (12, 14)


def test_a_worker_is_free_while_her_machine_stands_overnight():
    # P runs 6-14 and 30-32; Ann does Q inside that pause, 14-18. Nobody is late.
    jobs = [
        job("P", op("A", 10, uses=["Ann"]), due=32),
        job("Q", op("B", 4, uses=["Ann"]), release=14, due=18),
    ]
    plan = solved(jobs, [{"id": "A", "calendar": "early"}, "B"], [worker("Ann")], "total_tardiness")
    assert (plan.objective, plan.spans("P1", "Q1")) == (0, [(6, 32), (14, 18)])


def test_a_deadline_decides_which_jobs_share_a_paid_oven_load():
    # P must go alone by 5; Q waits for R. Two loads of 4 h at 10 + 5 = 120.
    oven = {"id": "Oven", "batch_size": 3, "cost_rate": 10, "uses": ["Ann"]}
    jobs = [
        job("P", op("Oven", 4), family="f", deadline=5),
        job("Q", op("Oven", 4), family="f", release=3),
        job("R", op("Oven", 4), family="f", release=7),
    ]
    plan = solved(jobs, [oven], [worker("Ann", cost_rate=5)], "total_cost")
    assert (plan.objective, plan.spans("P1", "Q1", "R1")) == (120, [(0, 4), (7, 11), (7, 11)])


def test_a_max_lag_limits_how_long_a_load_may_fill():
    # Pressed 2 h apart, with 2 h of max lag two share a load, not three. Second load ends 2+5+5.
    jobs = [job(name, op("Press", 2, max_lag=2), op("Oven", 5), family="f") for name in "PQR"]
    plan = solved(jobs, ["Press", {"id": "Oven", "batch_size": 3}])
    assert plan.objective == 12
    assert sorted(plan.spans("P2", "Q2", "R2")) == [(2, 7), (7, 12), (7, 12)]


def test_overlap_needs_a_second_fitter_and_waits_for_her():
    # Ann saws 0-10. The mill could start at 2, but Bob comes at 5: 5-15.
    steps = each_piece("Saw", 1, transfer=2, uses=["fit"]), each_piece("Mill", 1, uses=["fit"])
    people = [worker("Ann", "fit"), worker("Bob", "fit", downtime=[[0, 5]])]
    plan = solved([job("P", *steps, quantity=10)], ["Saw", "Mill"], people)
    assert (plan.spans("P1", "P2"), plan.crew("P2")) == ([(0, 10), (5, 15)], ["Bob"])


def test_a_fast_step_overlaps_one_whose_worker_goes_home():
    # Sawing 6-14, 30-32. The mill's last 2 pieces (1 h) begin at 32, so it runs 28-33.
    steps = each_piece("Saw", 1, transfer=2, uses=["Ann"]), each_piece("Mill", 0.5)
    plan = solved(
        [job("P", *steps, quantity=10)], ["Saw", "Mill"], [worker("Ann", calendar="early")]
    )
    assert plan.spans("P1", "P2") == [(6, 32), (28, 33)]


def make_or_buy(**more):
    step = either(op("A", 4), op("Sub", 6, cost=10))
    jobs = [job(name, step, due=due, **more) for name, due in (("P", 4), ("Q", 8), ("R", 12))]
    machines = [{"id": "A", "cost_rate": 1}, {"id": "Sub", "capacity": "unlimited"}]
    return solved(jobs, machines, objective="total_cost")


def test_only_what_the_deadline_forces_is_subcontracted():
    # Two fit in house by 8 (4 + 4), one is bought (10); ties: P stays in house, so none is late.
    plan = make_or_buy(deadline=8)
    assert (plan.objective, plan.metrics["total_tardiness"], plan.span("P1")) == (18, 0, (0, 4))


def test_a_station_that_has_run_black_is_lost_to_white():
    # K 0-2 spoils one station, so the whites queue on the other: 3 late. K after a white: 5 late.
    booth = {"id": "A", "capacity": 2, "initial_family": "white", "setups": NO_WHITE_AFTER_BLACK}
    jobs = [job(name, op("A", 3), family="white", release=2, due=5) for name in "VW"]
    jobs.append(job("K", op("A", 2), family="black", due=2))
    plan = solved(jobs, [booth], objective="total_tardiness")
    assert (plan.objective, sorted(plan.spans("V1", "W1"))) == (3, [(2, 5), (5, 8)])


def test_a_booking_mid_route_takes_the_worker_first_and_no_wait_times_the_step_before():
    # P1 must be exactly 2-5; Q (3 h of Ann) does not fit before it: 5-8, 5 late.
    jobs = [
        job("P", op("A", 3, uses=["Ann"], max_lag=0), op("B", 2, fixed={"start": 5}), op("A", 1)),
        job("Q", op("C", 3, uses=["Ann"]), due=3),
    ]
    plan = solved(jobs, "ABC", [worker("Ann")], "total_tardiness")
    assert (plan.objective, plan.spans("P1", "P3", "Q1")) == (5, [(2, 5), (7, 8), (5, 8)])


def test_of_two_branches_the_one_for_the_subcontractor_gets_the_welder_first():
    # Step 2 at 0-2, plating 2-7 beside step 1 at 2-5, assembly 7-8. The other order gives 11.
    steps = [
        op("A", 3, uses=["Ann"]),
        op("B", 2, uses=["Ann"], follows=[]),
        op("Sub", 5),
        op("A", 1, follows=["1", "3"]),
    ]
    plan = solved(
        [job("P", *steps)], [*"AB", {"id": "Sub", "capacity": "unlimited"}], [worker("Ann")]
    )
    assert plan.spans("P1", "P2", "P3", "P4") == [(2, 5), (0, 2), (2, 7), (7, 8)]


def test_a_job_ends_early_to_share_a_load():
    # One load ending at 10 costs Q's 1 h early; two loads cost 3 or more.
    steps = op("Press", 1), op("Oven", 4)
    jobs = [
        job("P", *steps, family="f", due=10, tardiness_weight=3),
        job("Q", *steps, family="f", due=11),
    ]
    plan = solved(jobs, ["Press", {"id": "Oven", "batch_size": 2}], objective="earliness_tardiness")
    assert (plan.objective, plan.spans("P2", "Q2")) == (1, [(6, 10), (6, 10)])


def test_a_mix_is_timed_for_the_next_shift_that_holds_the_whole_pour():
    # Ready at 12 at best, the 4 h pour does not fit before 14: mix 28-30, pour 30-34.
    steps = op("Mixer", 2, max_lag=0), op("Pour", 4, uses=["Ann"], pausable=False)
    plan = solved(
        [job("P", *steps, release=10)], ["Mixer", "Pour"], [worker("Ann", calendar="early")]
    )
    assert plan.spans("P1", "P2") == [(28, 30), (30, 34)]


def test_the_dear_fast_worker_does_only_what_the_deadline_needs():
    # Bob (4 h x 3) has time for one by 6; Ann (2 h x 10) does the other: 32, and both start at 0.
    jobs = [
        job(name, either(op(at, 2, uses=["Ann"]), op(at, 4, uses=["Bob"])), deadline=6)
        for name, at in ("PA", "QB")
    ]
    plan = solved(
        jobs, "AB", [worker("Ann", cost_rate=10), worker("Bob", cost_rate=3)], "total_cost"
    )
    assert (plan.objective, sorted(plan.spans("P1", "Q1"))) == (32, [(0, 2), (0, 4)])


def test_with_one_setter_a_second_station_is_not_worth_setting():
    # One station: 3 + 2 + 2 = 7. Two: the second setup ends at 6, its job at 8.
    jobs = [job(name, op("A", 2), family="y") for name in "PQ"]
    plan = solved(jobs, [set_by("A", 3, "Sam", capacity=2)], [worker("Sam")])
    assert (plan.objective, plan.metrics["total_setup_time"]) == (7, 3)


# Replanning


def overlapping():
    first = either(each_piece("A", 1), each_piece("C", 1.5), transfer=2)
    plan = solved([job("P", first, each_piece("B", 1), quantity=10)], "ABC")
    assert plan.spans("P1", "P2") == [(0, 10), (2, 12)]
    return plan


def test_an_overlapping_step_does_not_wait_for_a_machine_that_its_feeder_has_left():
    # The rest (6 x 1.5) runs on C 4-13, and B's last lot 13-15; A's return is irrelevant.
    new = overlapping().then(now=4, downtime={"A": [[4, 100]]}, interrupt=[named("P1")])
    assert (new.rows["P1"].machine, new.span("P1")) == ("C", (4, 13))
    assert 13 < new.rows["P2"].end <= 15


def test_an_overlapping_step_does_not_finish_before_its_interrupted_feeder():
    # 20 h are left on A, 4-24, so B cannot have had its last pieces before 24.
    new = overlapping().then(now=4, interrupt=[named("P1", remaining=20)])
    assert new.span("P1") == (4, 24)
    assert new.rows["P2"].end > 24


def test_an_early_repair_also_brings_the_overlapping_step_forward():
    # Down 4-50: A ends 56, B 58. Repaired at 10: A ends 16, and B's last lot 18.
    down = overlapping().then(now=4, downtime={"A": [[4, 50]]})
    assert (down.rows["P1"].end, down.rows["P2"].end) == (56, 58)
    new = down.then(now=10, repaired={"A": 10})
    assert (new.rows["P1"].end, new.rows["P2"].end) == (16, 18)


def test_waiting_for_pieces_is_no_work_that_is_left():
    # B has waited since A went down with 6 pieces to go. C makes them 10-19, and B is a lot behind.
    down = overlapping().then(now=4, downtime={"A": [[4, 50]]})
    new = down.then(now=10, interrupt=[named("P1")])
    assert new.spans("P1", "P2") == [(10, 19), (14.2, 20.2)]


def test_an_interrupted_load_moves_to_the_other_oven_as_one():
    # 4 of 6 h are left, which is 6 of O2's 9: both 2-8.
    jobs = [job(name, either(op("O1", 6), op("O2", 9)), family="f") for name in "PQ"]
    plan = solved(jobs, [{"id": name, "batch_size": 2} for name in ("O1", "O2")])
    assert plan.objective == 6
    new = plan.then(now=2, downtime={"O1": [[2, 60]]}, interrupt=[named("P1"), named("Q1")])
    assert (new.spans("P1", "Q1"), new.rows["P1"].machine) == ([(2, 8), (2, 8)], "O2")


def test_frozen_work_gets_the_other_setter_when_its_own_falls_ill():
    # Sam was to set 4-6. Tom comes at 7, sets 7-9, and P runs 9-12.
    people = [worker("Sam", "setting"), worker("Tom", "setting", downtime=[[0, 7]])]
    plan = solved([job("P", op("A", 3), release=6)], [set_by("A", 2, "setting")], people)
    assert plan.span("P1") == (6, 9)
    new = plan.then(now=1, freeze=10, downtime={"Sam": [[1, 50]]})
    assert (new.span("P1"), [each.id for each in new.rows["P1"].setup_resources]) == (
        (9, 12),
        ["Tom"],
    )


def test_time_passing_moves_nothing_in_a_shop_with_everything():
    # With no news an optimal plan stays: pressing 2-4, 4-6, one load 6-9, benches 9-11.
    steps = op("Press", 2, uses=["Mould"], max_lag=2), op("Oven", 3), op("Bench", 2, uses=["fit"])
    machines = [
        set_by("Press", 2, "fit"),
        {"id": "Oven", "batch_size": 2},
        {"id": "Bench", "capacity": 2},
    ]
    resources = [worker("Ann", "fit"), worker("Bob", "fit"), {"id": "Mould"}]
    plan = first = solved([job(name, *steps, family="f") for name in "PQ"], machines, resources)
    assert plan.objective == 11
    for now, keep in ((1, "most"), (3, "order"), (5, "nothing"), (7, "most"), (10, "order")):
        plan = plan.then(now=now, keep=keep)
        assert (plan.disturbed, plan.metrics["total_setup_time"]) == ((0, 0), 2)
        for name in first.rows:
            assert (plan.span(name), plan.crew(name)) == (first.span(name), first.crew(name))


def test_only_the_ill_workers_job_changes_hands():
    # The spare fitter takes P at its old time; Q keeps its own. One reassigned, nobody late.
    jobs = [job(name, op(at, 4, uses=["fit"]), release=2, due=6) for name, at in ("PA", "QB")]
    plan = solved(
        jobs, "AB", [worker(name, "fit") for name in ("Ann", "Bob", "Cy")], "total_tardiness"
    )
    new = plan.then(now=1, downtime={plan.crew("P1")[0]: [[1, 40]]})
    assert (new.objective, new.disturbed, new.crew("Q1")) == (0, (1, 0), plan.crew("Q1"))


def test_a_new_deadline_sends_one_job_out_even_when_the_order_is_kept():
    # R cannot end in house before 8; the subcontractor does it 1-7. 4 + 4 + 10, and Q stays.
    plan = make_or_buy()
    assert plan.spans("P1", "Q1", "R1") == [(0, 4), (4, 8), (8, 12)]
    new = plan.then(now=1, update_jobs=[{"id": "R", "deadline": 7}], keep="order")
    assert (new.objective, new.spans("Q1", "R1"), new.disturbed) == (18, [(4, 8), (1, 7)], (1, 0))


def test_a_rush_job_is_slotted_in_behind_a_new_job_that_bridges_a_forbidden_change():
    # K runs till 3; grey 3-4, white 4-5, L 5-8 is 2 late. With L first, W is 3 x 10 late.
    jobs = [
        job("K", op("A", 3), family="black", due=3),
        job("L", op("A", 3), family="black", due=6),
    ]
    plan = solved(jobs, [{"id": "A", "setups": NO_WHITE_AFTER_BLACK}], objective="total_tardiness")
    added = [
        job("W", op("A", 1), family="white", due=5, tardiness_weight=10),
        job("G", op("A", 1), family="grey", due=100),
    ]
    new = plan.then(now=1, add_jobs=added)
    assert (new.objective, new.spans("G1", "W1", "L1")) == (2, [(3, 4), (4, 5), (5, 8)])
    assert new.disturbed == (0, 0)


def test_cancelling_the_bridging_job_turns_a_kept_queue_round():
    # Without grey, white has to go first: W 2-4, K 4-6, which is 2 late. One is resequenced.
    jobs = [
        job("K", op("A", 2), family="black", release=2, due=4),
        job("G", op("A", 1), family="grey", release=2, due=5),
        job("W", op("A", 2), family="white", release=2, due=7),
    ]
    plan = solved(jobs, [{"id": "A", "setups": NO_WHITE_AFTER_BLACK}], objective="total_tardiness")
    assert plan.objective == 0
    new = plan.then(now=1, remove_jobs=["G"], keep="order")
    assert (new.objective, new.spans("W1", "K1"), new.disturbed) == (2, [(2, 4), (4, 6)], (0, 1))


def test_a_pin_takes_the_worker_from_frozen_work_on_another_machine():
    # Q is pinned 3-7. P may not pause for other work, so it gives way: 7-11, 5 late.
    jobs = [
        job("P", op("A", 4, uses=["Ann"]), release=2, due=6),
        job("Q", op("B", 4, uses=["Ann"]), release=2, due=10),
    ]
    plan = solved(jobs, "AB", [worker("Ann")], "total_tardiness")
    new = plan.then(now=1, freeze=3, pin=[named("Q1", machine="B", start=3)])
    assert (new.objective, new.spans("Q1", "P1"), new.disturbed) == (5, [(3, 7), (7, 11)], (0, 0))


def one_load():
    jobs = [job(name, op("Oven", 4), family="f", quantity=5, release=2) for name in "PQ"]
    plan = solved(jobs, [{"id": "Oven", "batch_size": 10, "uses": ["Ann"]}], [worker("Ann")])
    assert plan.spans("P1", "Q1") == [(2, 6), (2, 6)]
    return plan


def test_a_larger_quantity_splits_a_frozen_load():
    # 5 + 8 no longer fit in 10: loads 2-6 and 6-10.
    new = one_load().then(now=1, freeze=5, update_jobs=[{"id": "Q", "quantity": 8}])
    assert sorted(new.spans("P1", "Q1")) == [(2, 6), (6, 10)]


def test_a_load_stays_whole_when_its_operator_is_late_and_the_order_is_kept():
    # Ann comes at 5, so the one load runs 5-9; a shift in time disturbs nothing.
    new = one_load().then(now=1, downtime={"Ann": [[1, 5]]}, keep="order")
    assert (new.spans("P1", "Q1"), new.disturbed) == ([(5, 9), (5, 9)], (0, 0))


def test_frozen_heating_is_put_off_when_the_mould_for_the_next_step_is_away():
    # The mould is back at 9, and the blank may not wait: heat 7-9, press 9-12.
    jobs = [job("P", op("A", 2, max_lag=0), op("B", 3, uses=["Mould"]), release=2)]
    plan = solved(jobs, "AB", [{"id": "Mould"}])
    new = plan.then(now=1, freeze=2, downtime={"Mould": [[3, 9]]})
    assert (new.spans("P1", "P2"), new.disturbed) == ([(7, 9), (9, 12)], (0, 0))


def test_frozen_heating_is_put_off_when_a_booking_takes_the_press_two_steps_later():
    steps = op("A", 2, max_lag=0), op("B", 1, max_lag=0), op("C", 3)
    plan = solved([job("P", *steps, release=2), job("Q", op("C", 6), release=20)], "ABC", [])
    new = plan.then(now=1, freeze=2, pin=[{"job": "Q", "operation": "1", "start": 4}])
    assert (new.spans("P1", "P3"), new.schedule.feasible) == ([(7, 9), (10, 13)], True)


def test_overtime_for_a_worker_gets_running_work_to_the_subcontractor_today():
    # 6-14 and 30-32 becomes 6-16; the subcontractor's 5 h follow at once.
    jobs = [job("P", op("A", 10, uses=["Ann"]), op("Sub", 5))]
    plan = solved(
        jobs, ["A", {"id": "Sub", "capacity": "unlimited"}], [worker("Ann", calendar="early")]
    )
    assert plan.objective == 37
    new = plan.then(now=12, uptime={"Ann": [[14, 16]]})
    assert (new.spans("P1", "P2"), new.disturbed) == ([(6, 16), (16, 21)], (0, 0))


def test_just_in_time_work_is_pulled_ahead_of_its_workers_absence():
    # Ending at 16 is 4 early, after 30 over 10 late. So 13-16, and the step before it 11-13.
    jobs = [job("P", op("A", 2), op("B", 3, uses=["Ann"]), due=20)]
    plan = solved(jobs, "AB", [worker("Ann")], "earliness_tardiness")
    assert plan.spans("P1", "P2") == [(15, 17), (17, 20)]
    for keep in ("order", "most"):
        new = plan.then(now=1, downtime={"Ann": [[16, 30]]}, keep=keep)
        assert (new.objective, new.spans("P1", "P2")) == (4, [(11, 13), (13, 16)])


def test_a_booking_mid_route_keeps_its_time_with_another_fitter():
    # Ann is away 4-20, so Bob serves the booking 5-7; the step before it stays 0-2.
    booked = op("B", 2, uses=["fit"], fixed={"start": 5, "resources": [{"id": "Ann"}]})
    plan = solved(
        [job("P", op("A", 2), booked)], "AB", [worker("Ann", "fit"), worker("Bob", "fit")]
    )
    new = plan.then(now=1, downtime={"Ann": [[4, 20]]})
    assert (new.spans("P1", "P2"), new.crew("P2")) == ([(0, 2), (5, 7)], ["Bob"])


def test_a_rush_job_takes_the_idle_station_and_fitter_and_moves_nobody():
    # P and Q keep their times, station and fitter; R runs 1-4 beside them with the other fitter.
    step = op("Bench", 3, uses=["fit"])
    jobs = [job("P", step, due=3), job("Q", step, release=3, due=6)]
    people = [worker("Ann", "fit"), worker("Bob", "fit")]
    place = {"machine": "Bench", "station": 2, "resources": [{"id": "Bob"}]}
    rows = [named("P1", start=0, **place), named("Q1", start=3, **place)]
    bench = [{"id": "Bench", "capacity": 2}]
    plan = solved(jobs, bench, people, "total_tardiness", initial_schedule=rows, keep="order")
    for keep in ("order", "most"):
        new = plan.then(now=1, add_jobs=[job("R", step, due=4)], keep=keep)
        assert (new.objective, new.disturbed, new.spans("Q1", "R1")) == (
            0,
            (0, 0),
            [(3, 6), (1, 4)],
        )
        assert (new.crew("R1"), new.rows["R1"].station) == (["Ann"], 1)


def test_a_breakdown_lets_frozen_work_escape_to_the_subcontractor():
    # A is down till 50, so P is bought in, at its release: 2-8, and packed 8-9.
    jobs = [job("P", either(op("A", 4, uses=["Ann"]), op("Sub", 6)), op("B", 1), release=2)]
    plan = solved(jobs, [*"AB", {"id": "Sub", "capacity": "unlimited"}], [worker("Ann")])
    assert plan.objective == 7
    new = plan.then(now=1, freeze=10, downtime={"A": [[1, 50]]})
    assert (new.spans("P1", "P2"), new.crew("P1"), new.disturbed) == ([(2, 8), (8, 9)], [], (1, 0))
