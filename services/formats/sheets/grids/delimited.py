"""Reads CSV and TSV into a grid."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from shopsched.services.formats.sheets.grids.grid import Cell, CellBudget, Grid, Row, TidyTexts
from shopsched.services.formats.sheets.vocabulary.headers import HEADER_SEARCH_ROWS, Vocabulary

DELIMITERS = ",;\t|，；"
DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*(\r\n?|\n)', re.IGNORECASE)
SAMPLE_CHARACTERS = 100_000
MOST_COLUMNS = 16_384  # as in Excel


def read_delimited(text: str, vocabulary: Vocabulary, budget: CellBudget, name: str = "") -> Grid:
    if (declared := DECLARED.match(text)) and declared[1] not in '"\r ':
        # Excel hides this line, so its row numbers begin below it.
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(DELIMITERS, key=lambda mark: _fit(text, mark, vocabulary))
    if '"' in text:
        text = re.sub(rf'" ++(?={re.escape(delimiter)}|\r|$)', '"', text, flags=re.MULTILINE)
    grid, tidy = Grid([], name, delimiter, source="file"), TidyTexts()
    number = 0
    try:
        for number, record in enumerate(_records(text, delimiter, strict=True), start=1):
            if len(record) > MOST_COLUMNS:
                raise grid.refusal(number, None, f"it has more than {MOST_COLUMNS:,} cells.")
            cells: list[Cell] = list(map(tidy.__getitem__, record))
            if any(cells):
                grid.rows.append(Row(number, cells))
            budget.spend(len(cells), rows=1)
    except csv.Error:
        raise grid.refusal(
            number + 1,
            None,
            'a cell opens with a quote (") and does not end with one, or is far too long. '
            'Inside quotes, a quote is written twice ("").',
        ) from None
    return grid


def _records(text: str, delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _fit(text: str, delimiter: str, vocabulary: Vocabulary) -> tuple[int, int]:
    """The right delimiter shows the most known headers, and then the most rows of one length."""
    records: list[list[str]] = []
    with suppress(csv.Error):
        sample = _records(text[:SAMPLE_CHARACTERS], delimiter, strict=False)
        records.extend(islice(filter(any, sample), HEADER_SEARCH_ROWS))
    split = [record for record in records if len(record) > 1]
    lengths = Counter(map(len, split))
    return max(map(vocabulary.recognised, split), default=0), max(lengths.values(), default=0)
