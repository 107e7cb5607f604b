"""A workbook to fill in. Its example is a small shop that solves as it stands."""

from datetime import date, datetime, time, timedelta

from shopsched.services.formats.xlsx_out import Listing, Value, workbook_bytes
from shopsched.solver_ext.schema.objectives import HOW_TO_WRITE

HELP = [
    ("All sheets", "Replace the examples. Only Operations is needed; empty or delete the others."),
    ("Then", "shopsched solve shop.xlsx -o plan.xlsx -o plan.svg"),
    ("Operations", "One row an operation. Job, Machine and a duration are required."),
    ("Job", "An empty cell continues the job above."),
    ("Step", "Steps go by number. The same job and step on another machine is an alternative."),
    (
        "Duration",
        "The time needed is Duration + Unit duration × Quantity. Change (min) to (h) freely.",
    ),
    ("Release, Due", "Once for each job. A due date with no time means by the end of that day."),
    ("Weight", "What one unit of lateness costs. Default: 1."),
    ("Family", "Operations of one family need no setup between them. Default: the job."),
    ("Lag", "Time that must pass after the operation, such as cooling or transport."),
    ("After", "Jobs that must be finished first, with commas between."),
    ("Machines", "If it has rows, it lists every machine. One with no calendar always works."),
    ("Shifts", "Days such as Mon-Fri or Sat, Sun. A night shift belongs to the day it begins on."),
    ("Holidays", "Days with no shifts. The calendar * means all calendars."),
    ("Downtime", "Stops such as maintenance. The machine * means all machines."),
    ("Setups", "The time to change from one family to another, where it is not the default."),
    (
        "Settings",
        "The start of the plan, its time zone (such as Asia/Shanghai), and its objective.",
    ),
    ("Objective", HOW_TO_WRITE),
]


def template_xlsx() -> bytes:
    today = date.today()
    monday = today + timedelta(days=7 - today.weekday())

    def at(day: int, hour: int) -> datetime:
        return datetime.combine(monday + timedelta(days=day), time(hour))

    headers = [
        "Job",
        "Step",
        "Name",
        "Machine",
        "Duration (min)",
        "Unit duration (min)",
        "Quantity",
    ]
    headers += ["Release", "Due", "Weight", "Family", "Lag (min)", "After"]
    operations: list[list[Value]] = [
        ["WO-1", 10, "Cut", "Saw", 15, 2, 40, None, at(1, 12), 2, "steel"],
        ["WO-1", 20, "Turn", "Lathe", 30, 6.5, None, None, None, None, None, 30],
        ["WO-1", 30, "Mill", "Mill 1", 20, 4],
        ["WO-1", 30, "Mill", "Mill 2", 20, 5],
        ["WO-2", 10, "Cut", "Saw", 15, 1.5, 60, at(0, 8), at(1, 16), None, "aluminium"],
        ["WO-2", 20, "Turn", "Lathe", 30, 3],
        [
            "WO-3",
            10,
            "Assemble",
            "Bench",
            180,
            None,
            None,
            None,
            at(2, 16),
            *[None] * 3,
            "WO-1, WO-2",
        ],
    ]
    machines: list[list[Value]] = [
        ["Saw", "day shift"],
        ["Lathe", "two shifts", 20, "steel"],
        ["Mill 1", "two shifts"],
        ["Mill 2", "day shift"],
        ["Bench", "day shift"],
    ]
    shifts = [
        ["day shift", "Mon-Fri", "08:00", "12:00"],
        ["day shift", "Mon-Fri", "13:00", "17:00"],
        ["two shifts", "Mon-Fri", "06:00", "22:00"],
    ]
    settings: list[list[Value]] = [
        ["Start", at(0, 6)],
        ["Time zone", "UTC"],
        ["Objective", "total_tardiness"],
    ]
    return workbook_bytes(
        {
            "Operations": Listing(headers, operations),
            "Machines": Listing(
                ["Machine", "Calendar", "Default setup (min)", "Initial family"], machines
            ),
            "Shifts": Listing(["Calendar", "Days", "From", "To"], shifts),
            "Holidays": Listing(["Calendar", "Date"], [["*", monday + timedelta(days=4)]]),
            "Downtime": Listing(["Machine", "From", "To"], [["Mill 1", at(0, 14), at(0, 18)]]),
            "Setups": Listing(
                ["Machine", "From family", "To family", "Duration (min)"],
                [["Lathe", "steel", "aluminium", 45]],
            ),
            "Settings": Listing(["Setting", "Value"], settings),
            "Help": Listing(["Topic", "How it is read"], HELP),
        }
    )
