"""Run by the Python of another release: solves the request on its input, and prints the rows."""

import json
import sys
import time
from importlib.metadata import version

import shopsched

if __name__ == "__main__":
    request = shopsched.parse_request(json.load(sys.stdin))
    started = time.monotonic()
    schedule = shopsched.solve(request).schedule
    seconds = time.monotonic() - started
    fields = ("job", "operation", "machine", "start")  # the rest is for today's checker to find
    rows = [{name: getattr(row, name) for name in fields} for row in schedule.operations]
    json.dump([version("shopsched"), {"operations": rows}, seconds], sys.stdout)
