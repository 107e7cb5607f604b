"""Tells what a header means, and in which unit its column is."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from enum import IntEnum
from itertools import islice
from typing import NamedTuple

from shopsched.services.formats.draft import listing, refusal
from shopsched.services.formats.sheets.vocabulary.names import UNIT_SECONDS
from shopsched.solver_ext.schema.faults import quoted

HEADER_SEARCH_ROWS = 50
LONGEST_HEADER = 80
MOST_HEADERS = 500
STEP_OR_NAME_ROLE = "operation or name"

BRACKETS = re.compile(r"[(\[【]([^)\]】]*)[)\]】]")
PER_PIECE = re.compile(
    r"(/|(?<![a-z])per|每)[\s_]*(pieces?|pcs?|units?|part|item|ea|件|个)(?![a-z])"
)
ID_ENDING = re.compile(r"(id|no|nr|num|number|code|编号|编码|代码|編號|号|號)$")
UNIT_ENDING = re.compile(
    rf"(?:[\s_]in)?(?:[\W_]+|(?<=[^\x00-\x7f])(?=[a-z]|分钟|小时))({'|'.join(UNIT_SECONDS)})[\W_]*$"
)
FORMAT_NOTE = re.compile(r"[hms:]+:[ms]+|[ymd]+[-/.][ymd]+[-/.][ymd]+[ hms:]*|optional|required|")


class Rank(IntEnum):
    VAGUE = 0
    USUAL = 1
    CHOSEN = 2  # by the user


class Meaning(NamedTuple):
    role: str
    rank: Rank
    unit_seconds: float | None = None
    remark: str | None = None  # what stands in brackets and is no unit


def name_key(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


class Vocabulary:
    def __init__(self, names: Mapping[str, str], chosen: str | None = None) -> None:
        """`chosen` is the option `columns`. In it, `due=` says that no column is the due date."""
        self.chosen = _parse_choices(chosen, names) if chosen else {}
        self._chosen_roles = {name_key(text): role for role, text in self.chosen.items() if text}
        self._known: dict[str, Meaning] = {}
        for role, spellings in names.items():
            usual, _, vague = spellings.partition("|")
            for rank, group in ((Rank.VAGUE, vague), (Rank.USUAL, usual)):
                keys = filter(None, map(name_key, group.split(",")))
                self._known |= dict.fromkeys(keys, Meaning(role, rank))

    def meaning(self, header: object) -> Meaning | None:
        if not isinstance(header, str) or not 0 < len(header) <= LONGEST_HEADER:
            return None
        text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", header)  # timeInMins
        text, per_piece = PER_PIECE.subn("", unicodedata.normalize("NFKC", text).casefold())
        name, unit, remark = without_unit(text)
        if role := self._chosen_roles.get(name_key(header)):
            return Meaning(role, Rank.CHOSEN, unit, remark)
        if role := self._chosen_roles.get(name_key(name)):
            return Meaning(role, Rank.USUAL, unit, remark)
        known = next(self._matches(name, remark), None)
        if known is None:
            return None
        if remark and next(self._matches(remark, None), None) == known:
            remark = None  # a translation
        role = "unit_duration" if per_piece and known.role == "duration" else known.role
        return None if role in self.chosen else Meaning(role, known.rank, unit, remark)

    def recognised(self, cells: Iterable[object]) -> int:
        """How many different roles these cells would name if they were headers."""
        meanings = map(self.meaning, islice(cells, MOST_HEADERS))
        return len({meaning.role for meaning in meanings if meaning})

    def _matches(self, name: str, remark: str | None) -> Iterator[Meaning]:
        key = name_key(name)
        spellings = [key]
        if re.search("[\u4e00-\u9fff]", key):  # perhaps in two languages, as "设备 Machine"
            spellings += [
                re.sub("[a-z]", "", key),
                re.sub("[^a-z]", "", key + name_key(remark or "")),
            ]
        for spelling in spellings:
            for form in (spelling, ID_ENDING.sub("", spelling)):
                if form in self._known:
                    yield self._known[form]


def without_unit(text: str) -> tuple[str, float | None, str | None]:
    unit, remark = None, None
    for inside in BRACKETS.findall(text):
        note = re.sub(r"^(in |unit:|单位:?)", "", inside.strip()).strip(" .")
        if note in UNIT_SECONDS:
            unit = UNIT_SECONDS[note]
        elif not FORMAT_NOTE.fullmatch(note):
            remark = note
    name = BRACKETS.sub(" ", text).strip()
    if ending := UNIT_ENDING.search(name):
        return name[: ending.start()], UNIT_SECONDS[ending[1]], remark
    return name, unit or UNIT_SECONDS.get(name), remark


def _parse_choices(text: str, names: Mapping[str, str]) -> dict[str, str]:
    roles = [role for role in names if role != STEP_OR_NAME_ROLE]
    choices = {}
    for pair in re.split(r"[,;，](?=\s*[A-Za-z_ ]+=)", text):
        left, equals, header = pair.partition("=")
        role = left.strip().lower().replace(" ", "_")
        if not equals or role not in roles or role in choices:
            raise refusal(
                f"{quoted(pair)} is not of the form column=header, each column named once. "
                f"The columns are {listing(roles)}.",
                "/columns",
            )
        choices[role] = header.strip()
    return choices
