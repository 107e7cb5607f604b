"""The one way in for a file: tells its format from its content, and ends in a request."""

import re
from dataclasses import replace
from typing import NamedTuple

from shopsched.services.formats.draft import Draft, refusal
from shopsched.services.formats.instances import is_instance_file, read_instance
from shopsched.services.formats.json_text import parse_json
from shopsched.services.formats.options import ReadOptions
from shopsched.services.formats.overrides import overridden
from shopsched.services.formats.sheets.reader import read_csv, read_xlsx
from shopsched.services.formats.text import decode_text
from shopsched.solver_ext.schema.faults import InvalidRequest, storable
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.values import LONGEST_ID
from shopsched.solver_ext.tools.collector import collector_paused
from shopsched.solver_ext.validation.parsing import parse_request

__all__ = ["ReadOptions", "Reading", "read_request"]

# A sheet may begin with "[Week 52]", and a would-be JSON request with a comment.
JSON_OPENING = re.compile(r"""\s*(//.*\n\s*|/\*[^*]*\*/\s*)*+(\{|\[\s*([][{"]|$))""")
ZIP_SIGNATURES = b"PK\x03\x04", b"PK\x05\x06"


class Reading(NamedTuple):
    request: Request
    warnings: list[str]


def read_request(
    content: bytes,
    options: ReadOptions = ReadOptions(),
    limits: Limits = Limits(),
    *,
    default_name: str | None = None,
) -> Reading:
    """Reads JSON, a sheet, a workbook or a benchmark file. Raises InvalidRequest.

    `default_name`, usually the file's, names a request that neither file nor options name.
    """
    with collector_paused():
        draft = _draft(content, options, limits)
        document = draft.document
        if isinstance(document, dict):
            document = overridden(document, options)
            if default_name and document.get("name") is None:
                document["name"] = storable(default_name)[:LONGEST_ID]
        try:
            request = parse_request(document, limits)
        except InvalidRequest as error:
            raise InvalidRequest(draft.explain(error.faults)) from None
    if faults := draft.explain([]):
        raise InvalidRequest(faults)
    return Reading(request, draft.warnings)


def _draft(content: bytes, options: ReadOptions, limits: Limits) -> Draft:
    if content.startswith(ZIP_SIGNATURES):
        return read_xlsx(content, options, limits)
    text, warnings = decode_text(content, options.encoding)
    if re.match(r"\s*```", text):  # copied from a chat or a README
        text = re.sub(r"(?m)^```\w*", "", text)
    if not text.strip():
        raise refusal("The file is empty.")
    if JSON_OPENING.match(text):
        return Draft(parse_json(text, limits), warnings)
    if is_instance_file(text):
        return read_instance(text, options, limits)
    draft = read_csv(text, options, limits)
    return replace(draft, warnings=warnings + draft.warnings)
