"""Time zones from the `tzdata` package, so that every machine tells the same time.

`ZoneInfo(name)` would prefer the system's files, which may be years older. Changing its search
path is no way out for a library, since that path is the whole program's.
"""

from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo

# Debian has every zone under these too, and stored requests may name one so.
_SYSTEM_PREFIXES = ("posix/", "right/")
_SYSTEM_NAMES = {"localtime": "UTC", "posixrules": "America/New_York"}


class _PackagedZone(ZoneInfo):
    def __reduce__(self) -> tuple[object, ...]:
        """A zone that was read from a file could not be pickled or sent to another process."""
        return zone_named, (self.key,)


@cache
def zone_names() -> frozenset[str]:
    return frozenset((files("tzdata") / "zones").read_text("ascii").split())


def is_zone(name: str) -> bool:
    return _iana_name(name) in zone_names()


@cache
def zone_named(name: str) -> ZoneInfo:
    if not is_zone(name):
        raise KeyError(name)
    with (files("tzdata") / "zoneinfo" / _iana_name(name)).open("rb") as rules:
        return _PackagedZone.from_file(rules, key=name)


def _iana_name(name: str) -> str:
    if name.startswith(_SYSTEM_PREFIXES):
        return name.partition("/")[2]
    return _SYSTEM_NAMES.get(name, name)
