"""Tells what a header means, and in which unit its column is."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from copy import copy
from enum import IntEnum
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from shopsched.services.formats.draft import listing, refusal
from shopsched.services.formats.sheets.vocabulary import names as usual
from shopsched.services.formats.sheets.vocabulary.mapping import SheetMapping, role_and_unit
from shopsched.services.formats.sheets.vocabulary.phrases import (
    PIECE_WORDS,
    UNIT_WORDS,
    Phrase,
    guessings,
    is_bulk,
    measure_in,
    name_key,
    phrase,
    shortenings,
)
from shopsched.services.formats.sheets.vocabulary.terms import MEASURES
from shopsched.solver_ext.schema.faults import quoted

HEADER_SEARCH_ROWS = 50
LONGEST_HEADER = 80
MOST_HEADERS = 500
REMEMBERED_HEADERS = 4096

ID_ENDING = re.compile(r"(id|no|nr|num|number|code|编号|编码|代码|号)$")
NEVER_TIMED = {"job", "operation", usual.STEP_OR_NAME, "machine", "product", "route", "worker"}
# "Machine description" is no step's name, "product weight" no cost, and "job sequence" no step.
NOT_AFTER = {
    "name": re.compile(""),
    "unit": re.compile(""),
    "status": re.compile("machine|customer|product|part|item|机器|设备|客户|产品"),
    "arrival": re.compile(r"(order|po|purchase)\W*date|下单"),
    "priority": re.compile("machine|rout|机器|设备"),
    "tardiness_weight": re.compile("product|part|item|total|batch|lot|产品|总"),
    "operation": re.compile("(job|order|lot|batch|machine|工单|订单|工件)(?!.*(step|op|工序))"),
}
FOR_EACH = re.compile(r"(?i)^\w+ ?(/|[ _]per[ _]) ?[^\W\d]+$|(weight|volume).*(/|per)")  # kg/case
OF_SKIPPING = re.compile(
    r"(?=.*(cost|penalty)).*(skip|drop|rejection|declin|not made|left out|leaving out|lost sale)"
)
END_OF_A_MOVE = re.compile(r"(?i)(from|to)[ _]\D+")  # "From colour", "To site"

Choices = Mapping[str, list[str]]
"""The option `columns`: the headers for each role. With none, no column has that role."""


class Rank(IntEnum):
    GUESSED = 0  # taken only where a table cannot be read without it
    LOOSE = 1
    VAGUE = 2
    USUAL = 3
    MAPPED = 4
    CHOSEN = 5  # with the option `columns`


class Meaning(NamedTuple):
    role: str  # empty for none
    rank: Rank = Rank.USUAL
    unit_seconds: float | None = None
    remark: str | None = None  # what stands in brackets and is no unit
    basis: str = ""  # the unit as a mapping spells it, which takes the place of the header's


class Vocabulary:
    def __init__(self, names: Mapping[str, str], choices: Choices | None = None) -> None:
        self.chosen = {role: texts for role, texts in (choices or {}).items() if role in names}
        self.roles = [role for role in names if role != usual.STEP_OR_NAME]
        self._chosen_roles = {
            name_key(text): role for role, texts in self.chosen.items() for text in texts
        }
        self._known: dict[str, Meaning] = {}
        for rank in (Rank.LOOSE, Rank.VAGUE, Rank.USUAL):
            for role, spellings in names.items():
                group = f"{spellings}||".split("|")[Rank.USUAL - rank]
                keys = filter(None, map(name_key, group.split(",")))
                self._known |= dict.fromkeys(keys, Meaning(role, rank))
        self._sheet = SheetMapping()
        self._remembered = lru_cache(REMEMBERED_HEADERS)(self._meaning)

    def under(self, sheet: SheetMapping | None) -> "Vocabulary":
        """The vocabulary in which what the mapping says of a sheet comes first."""
        if sheet is None:
            return self
        mapped = copy(self)
        mapped._sheet = sheet
        mapped._remembered = lru_cache(REMEMBERED_HEADERS)(mapped._meaning)
        return mapped

    def guess(self, header: object) -> Meaning:
        """The likeliest meaning, however unsure."""
        if not isinstance(header, str) or not 0 < len(header) <= LONGEST_HEADER:
            return Meaning("", Rank.GUESSED)
        return self._remembered(header)

    def meaning(self, header: object) -> Meaning | None:
        meaning = self.guess(header)
        return meaning if meaning.rank > Rank.GUESSED else None

    def recognised(self, cells: Iterable[object]) -> int:
        """How many different roles these cells would name if they were headers."""
        meanings = map(self.meaning, islice(cells, MOST_HEADERS))
        return len({meaning.role for meaning in meanings if meaning})

    def _meaning(self, header: str) -> Meaning:
        parts = phrase(header)
        unit, remark = parts.unit_seconds, parts.remark
        for text in (header, parts.name):
            if role := self._chosen_roles.get(name_key(text)):
                return Meaning(role, Rank.CHOSEN, unit, remark)
        if (said := self._sheet.roles.get(name_key(header), "")) is None:
            return Meaning("", Rank.MAPPED)
        role, basis = role_and_unit(said)
        if role in self.roles and role not in self.chosen:
            return Meaning(role, Rank.MAPPED, phrase(basis).unit_seconds or unit, None, basis)
        meaning = self._usual_meaning(header, parts)
        is_exact = meaning.rank is Rank.USUAL and not meaning.remark
        return meaning if self._sheet.guess or is_exact else Meaning("", Rank.GUESSED, unit)

    def _usual_meaning(self, header: str, parts: Phrase) -> Meaning:
        unit, remark = parts.unit_seconds, parts.remark
        if parts.is_rate:
            is_wanted = "unit_duration" in self.roles and self.chosen.get("unit_duration") != []
            return Meaning("unit_duration", Rank.LOOSE, unit) if is_wanted else self.guess(None)
        measure = measure_in(header)
        each = next((role for role in ("unit_size", "per_parent") if role in self.roles), None)
        if each and is_bulk(measure) and FOR_EACH.search(header) and not parts.unit_seconds:
            return Meaning(each, Rank.VAGUE)
        if (
            "skip_cost" in self.roles
            and OF_SKIPPING.match(" ".join(parts.words))
            and not parts.per_piece
        ):
            return Meaning("skip_cost", Rank.VAGUE)
        bare = phrase(re.sub(r"[(\[（].*", "", header))
        for role, rank in self._candidates(parts):
            if bare.unit_seconds and role in NEVER_TIMED:  # "machine hours", or "Machine D"
                continue
            if remark and any(known.role == role for known in self._exact(remark, None)):
                remark = None  # a translation
            if role == "duration" and (parts.per_piece or PIECE_WORDS & {*parts.words}):
                role = "unit_duration"
            is_limit = role == "batch_size" and is_bulk(measure) and "max" in parts.name
            if "volume" in self.roles and measure and (is_limit or "capacity" in parts.name):
                role = role if role == "batch_size" and not is_limit else "volume"
            if self.chosen.get(role) != []:
                return Meaning(role, rank, unit, remark)
            break
        if {"from", "duration"} <= {*self.roles} and (end := END_OF_A_MOVE.fullmatch(header)):
            return Meaning(end[1].lower(), Rank.VAGUE)
        return Meaning("", Rank.GUESSED, unit, remark)

    def _candidates(self, parts: Phrase) -> Iterator[tuple[str, Rank]]:
        yield from (known[:2] for known in self._exact(parts.name, parts.remark))
        words = [
            word for word in parts.words if word not in UNIT_WORDS and word not in ("min", "数")
        ]
        if parts.words[:1] == ["min"] and words:
            return  # a minimum
        timed = [word for word in words if word not in PIECE_WORDS]
        readings = [words, timed]
        if words[1:] and words[-1] in MEASURES:  # max_load_pcs
            exact = self._known.get("".join(words[:-1]))
            yield from [exact[:2]] if exact and exact.role in usual.MEASURED else []
        if parts.unit_seconds:  # "run hours" is a time, though it has no word for one
            readings += [[*timed, "time" if "".join(timed).isascii() else "时间"]]
        for rank, shorten in ((Rank.LOOSE, shortenings), (Rank.GUESSED, guessings)):
            for reading in readings:
                for known in filter(None, map(self._known.get, shorten(reading))):
                    barred = known.role in NOT_AFTER and NOT_AFTER[known.role].match(parts.name)
                    if not barred and (reading is words or known.role in usual.SPANS):
                        yield known.role, rank

    def _exact(self, name: str, remark: str | None) -> Iterator[Meaning]:
        key = name_key(name)
        spellings = [key]
        if re.search("[\u4e00-\u9fff]", key):  # perhaps in two languages, as "设备 Machine"
            spellings += [re.sub("[^a-z]", "", key + name_key(remark or ""))]
            if not re.fullmatch("[^a-z]*[a-z][^a-z]*", key):  # 机器A is one machine
                spellings.insert(1, re.sub("[a-z]", "", key))
        for spelling in spellings:
            for form in (spelling, ID_ENDING.sub("", spelling)):
                if form in self._known:
                    yield self._known[form]


SHEET_KINDS = Vocabulary(usual.SHEETS)


def parse_choices(text: str | None, roles: Collection[str] = usual.DESCRIPTIONS) -> Choices:
    choices: dict[str, list[str]] = {}
    for pair in re.split(r"[,;，](?=\s*[A-Za-z_ ]+=)", text) if text else ():
        left, equals, header = pair.partition("=")
        role = left.strip().lower().replace(" ", "_")
        if not equals or role not in roles:
            raise refusal(
                f"{quoted(pair)} is not of the form column=header. "
                f"The columns are {listing(roles, most=100)}.",
                "/columns",
            )
        choices.setdefault(role, []).extend(filter(None, [header.strip()]))
    return choices
