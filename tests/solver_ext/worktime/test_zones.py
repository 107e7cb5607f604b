import pickle
import shutil
import zoneinfo
from importlib.resources import files

import pytest

from shopsched import InvalidRequest, solve
from shopsched.solver_ext.worktime.zones import zone_named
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
