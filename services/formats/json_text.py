"""Reads JSON, refusing what `json.loads` would let through: deep nesting and repeated keys."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, islice

from shopsched.services.formats.draft import refusal
from shopsched.services.formats.text import decode_text
from shopsched.solver_ext.schema.faults import (
    MOST_FAULTS,
    Fault,
    InvalidRequest,
    Path,
    fault_at,
    quoted,
)
from shopsched.solver_ext.schema.limits import Limits

DEPTH_CHANGE = {ord("{"): 1, ord("["): 1, ord("}"): -1, ord("]"): -1}
NOT_STRUCTURE = bytes(byte for byte in range(256) if byte not in b'{}[]",')
SMALL_DOCUMENT = 100_000  # objects and lists; below this, validation words the refusal better


class _WithRepeatedKeys(dict[str, object]):
    repeated: list[str]


def load_json(content: bytes, limits: Limits = Limits()) -> object:
    """Any JSON body, in any encoding. Raises InvalidRequest."""
    return parse_json(decode_text(content)[0], limits)


def parse_json(text: str, limits: Limits) -> object:
    _check_size(text, limits)
    has_repeats = False

    def build_object(pairs: list[tuple[str, object]]) -> dict[str, object]:
        nonlocal has_repeats
        built = dict(pairs)
        if len(built) == len(pairs):
            return built
        has_repeats = True
        marked = _WithRepeatedKeys(built)
        marked.repeated = [key for key, n in Counter(key for key, _ in pairs).items() if n > 1]
        return marked

    try:
        document = json.loads(text, object_pairs_hook=build_object)
    except json.JSONDecodeError as error:
        raise refusal(_syntax_message(error)) from None
    except ValueError:
        raise refusal("The JSON holds a number with thousands of digits.") from None
    if has_repeats:
        raise InvalidRequest(list(islice(_repeats(document, ()), MOST_FAULTS)))
    return document


def _check_size(text: str, limits: Limits) -> None:
    """Judges by the punctuation alone, before any memory is spent on values."""
    unescaped = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    structure = unescaped.translate(None, NOT_STRUCTURE).replace(b'""', b"")
    punctuation = re.sub(rb'"[^"]*"?', b"", structure)
    brackets = punctuation.replace(b",", b"")
    most_parts = 6 * limits.operations + limits.alternatives + SMALL_DOCUMENT
    if len(brackets) > 2 * most_parts or len(punctuation) > 6 * most_parts:
        raise refusal(
            f"The JSON holds more values than a request of {limits.operations:,} operations can."
        )
    if limits.nesting + 1 in accumulate(map(DEPTH_CHANGE.__getitem__, brackets)):
        raise refusal(f"The JSON is nested more than {limits.nesting} levels deep.")


def _syntax_message(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if not rest.strip():
        cause = "it ends too early"
    elif rest.startswith(("//", "/*", "#")):
        cause = "JSON has no comments"
    elif before.endswith(",") and rest.startswith(("}", "]")):
        cause = f"a comma may not come before {rest[0]}"
    else:
        found = quoted(rest[:20].partition("\n")[0])
        cause = f"{error.msg[0].lower()}{error.msg[1:].removesuffix(' at')} at {found}"
    return f"The JSON is malformed at line {error.lineno}, column {error.colno}: {cause}."


def _repeats(value: object, path: Path) -> Iterator[Fault]:
    if isinstance(value, _WithRepeatedKeys):
        for key in value.repeated:
            yield fault_at((*path, key), f"{quoted(key)} is given more than once; keep one.")
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _repeats(inner, (*path, key))
    elif isinstance(value, list):
        for index, inner in enumerate(value):
            yield from _repeats(inner, (*path, index))
