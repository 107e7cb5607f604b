"""Names that differ only as a hurried typist makes them differ."""

import re
from collections import Counter
from collections.abc import Iterable

from shopsched.services.formats.draft import listing
from shopsched.services.formats.sheets.tables.findings import Findings
from shopsched.solver_ext.schema.faults import quoted


class Spellings:
    """Takes "saw" and "Mill1" for "Saw" and "Mill 1", which would otherwise be more machines."""

    def __init__(self) -> None:
        self._machines: dict[str, str] = {}
        self._families: dict[str, str] = {}
        self._changed: dict[str, str] = {}

    def machines(self, names: list[str | None]) -> list[str | None]:
        return self._unified(names, self._machines)

    def families(self, names: list[str | None]) -> list[str | None]:
        return self._unified(names, self._families)

    def warnings(self) -> list[str]:
        pairs = listing(
            f"{quoted(name)} as {quoted(first)}" for name, first in self._changed.items()
        )
        return [f"Read {pairs}: they differ only in case, spaces or a full stop."] if pairs else []

    def _unified(self, names: list[str | None], known: dict[str, str]) -> list[str | None]:
        by_use = [name for name, _ in Counter(names).most_common()]
        first = {name: known.setdefault(loose(name), name) for name in by_use if name}
        self._changed |= {name: same for name, same in first.items() if name != same}
        return [name and first[name] for name in names]


class Matcher:
    """Finds the name that another table means, whose case, spaces or leading zeros may differ."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = dict.fromkeys(names)
        self._by_key = {self._key(name): name for name in reversed(self._names)}

    def __call__(self, name: str) -> str | None:
        return name if name in self._names else self._by_key.get(self._key(name))

    @staticmethod
    def _key(name: str) -> str:
        coded = re.match(r"\[(.+?)] ", name)  # "[P-7] Pump" is P-7
        name = coded[1] if coded else name
        return re.sub(r"^0+(?=\d+$)|(?<=\d)\.0$", "", loose(name))


def loose(name: str) -> str:
    return name.casefold().replace(" ", "").removesuffix(".")


def warn_of_lookalikes(
    jobs: Iterable[str], machines: Iterable[str | None], findings: Findings
) -> None:
    """Joining two jobs would mix their routes, so they stay apart, with a warning."""
    first: dict[str, str] = {}
    twins = [job for job in jobs if first.setdefault(loose(job), job) != job]
    if twins:
        pairs = listing(f"{quoted(first[loose(job)])} and {quoted(job)}" for job in twins)
        findings.warn(f"These look alike, but were read as different jobs: {pairs}.")
    known = dict.fromkeys(filter(None, machines))
    for name in known:
        parts = re.split(r" ?[+&] ?| and ", name)
        if len(parts) > 1 and any(part in known for part in parts):
            findings.warn(
                f"{quoted(name)} was read as one machine. For alternatives, write | between them. "
                "What a step needs besides its machine is a tool."
            )
            return
