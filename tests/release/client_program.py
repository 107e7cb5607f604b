"""A user's program, written against 0.1.0. It prints what it has read, as JSON.

python client_program.py URL < cases.json    where each case has a `request` and its `changes`
"""

import json
import sys

import shopsched
from shopsched import Client, InvalidRequest, ReadOptions

client = Client(sys.argv[1])


def read(run):
    run = client.wait(run, timeout=60)
    schedule = client.schedule(run)
    if hasattr(client, "request"):  # since 0.2.0. It refuses a field that it does not know
        client.request(run)
    return {
        "run": client.cancel(run).model_dump(mode="json"),
        "schedule": schedule.document(),
        "statistics": client.statistics(run),
        "files": [len(client.download(run, kind)) for kind in ("json", "csv", "xlsx", "svg")],
    }


def plan_and_replan(case):
    run = client.submit(case["request"])
    return [read(run), read(client.reschedule(run, case["changes"]))]


def refusal():
    try:
        client.submit({"jobs": [{"id": "A", "operations": [{"machine": "M", "duration": -1}]}]})
    except InvalidRequest as error:
        return [fault.pointer for fault in error.faults]


runs = [each for case in json.load(sys.stdin) for each in plan_and_replan(case)]
runs.append(read(client.submit_file(b"job,machine,duration\nA,saw,3\n", ReadOptions(seed=1))))
json.dump({"package": shopsched.__file__, "runs": runs, "refusal": refusal()}, sys.stdout)
