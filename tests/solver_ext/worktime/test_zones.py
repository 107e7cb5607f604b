import pickle
import shutil
import zoneinfo
from importlib.resources import files

import pytest

from shopsched import InvalidRequest, reschedule, solve
from shopsched.solver_ext.worktime.zones import zone_named
from tests.small_shops import WEEK, job, on, shop, step, worker
from tests.support.shops import tiny


@pytest.fixture
def stale_system(tmp_path):
    """A system on which Vancouver still changes its clocks, as Los Angeles does."""
    (tmp_path / "America").mkdir()
    shutil.copy(files("tzdata") / "zoneinfo/America/Los_Angeles", tmp_path / "America/Vancouver")
    zoneinfo.reset_tzpath([tmp_path])
    zoneinfo.ZoneInfo.clear_cache()
    zone_named.cache_clear()
    yield
    zoneinfo.reset_tzpath()
    zoneinfo.ZoneInfo.clear_cache()


@pytest.mark.parametrize("zone", ["America/Vancouver", "posix/America/Vancouver"])
def test_the_package_counts_and_not_the_systems_files(stale_system, zone):
    schedule = solve(tiny(start="2026-12-21T06:00", timezone=zone)).schedule
    assert min(row.start_at for row in schedule.operations) == "2026-12-21T06:00:00-07:00"


@pytest.mark.parametrize("name", ["America", "../zones", "zone.tab", "/etc/localtime", "posix/"])
def test_a_file_that_is_no_zone_is_an_unknown_name(name):
    with pytest.raises(InvalidRequest, match="unknown timezone"):
        solve(tiny(timezone=name))


def test_a_zone_can_be_pickled():
    assert pickle.loads(pickle.dumps(zone_named("Europe/Berlin"))) is zone_named("Europe/Berlin")


def office(zone, **fields):
    return {"shifts": [{"days": WEEK, "from": "09:00", "to": "17:00"}], "timezone": zone, **fields}


def abroad(*jobs, zone="America/New_York", holidays=(), **fields):
    """The shop and Ann are in Berlin, and machine A is not."""
    return (
        shop(
            *jobs,
            timezone="Europe/Berlin",
            calendars={"there": office(zone, holidays=list(holidays)), "here": office(None)},
            machines=on(calendar="there"),
            resources=[worker("Ann", calendar="here")],
            solver={"iterations": 50},
        )
        | fields
    )


def starts(document):
    return [row.start_at[5:16] for row in solve(document).schedule.operations]


def test_each_zone_changes_its_clocks_on_its_own_day():
    jobs = [job(step(), release=f"2027-03-{day}") for day in (12, 15, 29)]

    assert starts(abroad(*jobs)) == ["03-12T15:00", "03-15T14:00", "03-29T15:00"]


def test_weekdays_and_holidays_are_those_of_the_calendar_s_zone():
    document = abroad(zone="Pacific/Auckland", holidays=["2027-03-02"])

    assert starts(document) == ["03-02T21:00"]  # Wednesday morning there


def test_people_and_machines_work_together_only_while_both_are_there():
    assert starts(abroad(step(uses=["Ann"], pausable=False))) == ["03-01T15:00"]
    with pytest.raises(InvalidRequest, match="longest stretch 2 hours"):
        solve(abroad(step(duration=3, uses=["Ann"], pausable=False)))
    with pytest.raises(InvalidRequest, match="A never works at the same time as Ann"):
        solve(abroad(step(uses=["Ann"]), zone="Pacific/Auckland"))


def test_unbroken_work_waits_for_the_season_in_which_the_clocks_allow_it():
    late = job(step(duration=3, uses=["Ann"], pausable=False), release="2027-04-01")

    assert starts(abroad(late, start="2027-03-16T06:00")) == ["11-01T14:00"]


def test_running_work_pauses_by_its_own_zone_in_a_replan():
    document = abroad(step(duration=10))

    request, _ = reschedule(document, solve(document).schedule, {"now": "2027-03-01T20:00"})

    assert request.jobs[0].operations[0].fixed.remaining == 5
    assert solve(request).schedule.operations[0].end_at == "2027-03-02T17:00:00+01:00"


@pytest.mark.parametrize(
    ("document", "says"),
    [
        (abroad(zone="Asia/Bankok"), 'did you mean "Asia/Bangkok"'),
        (abroad(solver={"algorithm": "ga"}, resources=[]), "ga cannot honour"),
    ],
)
def test_a_calendar_s_zone_is_refused_in_its_place(document, says):
    with pytest.raises(InvalidRequest) as refusal:
        solve(document)

    [fault] = refusal.value.faults
    assert fault.pointer == "/calendars/there/timezone" and says in fault.detail
