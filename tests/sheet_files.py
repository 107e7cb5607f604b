"""Small files for the readers' tests, and short ways to read them."""

import csv
import io
import json
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

from shopsched import solve
from shopsched.services.formats.reading import File, ReadOptions, read_request
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.solver_ext.validation.parsing import request_document

CASES = Path(__file__).parent / "cases"


def _encoded(content):
    return content.encode() if isinstance(content, str) else content


def _reading(content, options):
    """The content is one file's, or a dictionary of several by their names."""
    if isinstance(content, dict):
        content = [File(name, _encoded(each)) for name, each in content.items()]
    return read_request(_encoded(content), ReadOptions(**options))


def read(content, **options):
    return json.loads(json.dumps(request_document(_reading(content, options).request)))


def warnings(content, **options):
    return "\n".join(_reading(content, options).warnings)


def planned(content, **options):
    return solve(_reading(content, {"iterations": 20, "threads": 1} | options).request).schedule


def faults(content, **options):
    with pytest.raises(InvalidRequest) as refusal:
        _reading(content, options)
    return refusal.value.faults


def refusal(content, **options):
    """The one fault that the file has."""
    [fault] = faults(content, **options)
    return fault.detail


def routes(content, **options):
    """Each job's operations as (machine, duration), or as a list of such for alternatives."""

    def choices(operation):
        if "alternatives" in operation:
            return [choices(choice) for choice in operation["alternatives"]]
        return operation["machine"], operation.get("duration")

    jobs = read(content, **options)["jobs"]
    return {job["id"]: [choices(operation) for operation in job["operations"]] for job in jobs}


def workbook(edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, lines in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows(lines) if isinstance(lines, str) else lines:
            sheet.append(row)
    if edit:
        edit(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def rows(text):
    """A sheet's rows from CSV, with numbers as numbers."""
    lines = csv.reader(text.splitlines())
    return [[float(c) if re.fullmatch(r"[\d.]+", c) else c or None for c in line] for line in lines]


def repacked(content, part, change):
    """The workbook with one of its XML parts changed."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            data = change(old.read(name)) if name == part else old.read(name)
            new.writestr(name, data, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
