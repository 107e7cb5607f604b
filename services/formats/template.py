"""A workbook to fill in. Its example is a small shop that solves as it stands."""

from datetime import date, datetime, time, timedelta

from shopsched.services.formats.xlsx_out import Listing, Value, workbook_bytes
from shopsched.solver_ext.schema.objectives import HOW_TO_WRITE

HELP = {
    "All sheets": "Replace the examples. Only Operations is needed; empty or delete the others.",
    "Then": "shopsched solve shop.xlsx -o plan.xlsx -o plan.svg",
    "Operations": "One row an operation. Job, Machine and a duration are required.",
    "Job": "An empty cell continues the job above.",
    "Step": "Steps go by number. The same job and step on another machine is an alternative.",
    "Machine": "One machine, or a choice such as Mill 1 | Mill 2.",
    "Duration": "The time is Duration + Unit duration × Quantity. Change (min) to (h) freely.",
    "Release, Due": "Once for each job. A due date with no time means by the end of that day.",
    "Weight": "What one unit of lateness costs. Default: 1.",
    "Family": "Operations of one family need no setup between them. Default: the job.",
    "Lag, Max lag": "The least and the most time between the operation and those that follow it.",
    "After": "Jobs that must be finished first, with commas between.",
    "Uses": "People, skills and tools besides the machine, such as: Fixture, Operators × 0.5",
    "Follows": "The steps that this one follows, or none. Default: the step before it.",
    "Transfer": "Pieces move on in lots of this many, so that the next step overlaps this one.",
    "Step after, Step release": "As After and Release, for this step alone.",
    "Booked": "A start that is fixed.",
    "Hard deadline": "It outranks the objective. A plan that misses it says so at the top.",
    "Load size": "The room that the operation takes in a load. Default: the quantity.",
    "Step cost, Cost per hour": "They add up to the objective total_cost.",
    "Status": "Of the step: open, done, held or cancelled. A job with a held step is left out.",
    "Order status": "The same for the whole job. Only open jobs are planned.",
    "Qty done": "The pieces that the step has made. Only the rest is planned.",
    "Priority": "Low, normal, high or urgent: a Weight of 0.5, 1, 2 or 4.",
    "Efficiency": "At 75 %, a machine's operations take a third longer.",
    "Machines": "If it has rows, it lists every machine. One with no calendar always works.",
    "Stations": "How many operations it can run side by side, or unlimited for a subcontractor.",
    "Batch size": "It runs loads up to this size, of operations with one family and one time.",
    "Setup uses": "Who or what each setup needs.",
    "People": "A person, or a pool with a count. A pool may have a row for each calendar.",
    "Tools": "A tool is taken from the setup to the end of the operation, breaks included.",
    "Shifts": "Days such as Mon-Fri or Sat, Sun. A night shift belongs to the day it begins on.",
    "Holidays": "Days with no shifts. The calendar * means all calendars.",
    "Downtime": "When a machine, person or tool is not there. * means all machines.",
    "Overtime": "When one works outside its shifts.",
    "Setups": "The time to change from one family to another, or the word forbidden.",
    "Settings": "The start of the plan, its time zone (such as Asia/Shanghai), and its objective.",
    "Objective": HOW_TO_WRITE,
}
HEADERS = {
    "Operations": """Job, Step, Name, Machine, Duration (min), Unit duration (min), Quantity,
        Release, Due, Weight, Family, Lag (min), After, Uses, Follows, Transfer, Max lag (min),
        Step after, Step release, Booked, Hard deadline, Load size, Step cost, Status,
        Order status, Qty done, Priority""",
    "Machines": """Machine, Calendar, Default setup (min), Initial family, Uses, Setup uses,
        Stations, Batch size, Cost per hour, Efficiency (%)""",
    "People": "Person, Skills, Count, Calendar, Cost per hour",
    "Tools": "Tool, Count",
    "Shifts": "Calendar, Days, From, To",
    "Holidays": "Calendar, Date",
    "Downtime": "Machine, From, To",
    "Overtime": "Machine, From, To",
    "Setups": "Machine, From family, To family, Duration (min)",
    "Settings": "Setting, Value",
    "Help": "Topic, How it is read",
}


def template_xlsx() -> bytes:
    today = date.today()
    rows = _example(today + timedelta(days=7 - today.weekday())) | {"Help": [*HELP.items()]}
    return workbook_bytes(
        {
            title: Listing([header.strip() for header in headers.split(",")], rows[title])
            for title, headers in HEADERS.items()
        }
    )


def _example(monday: date) -> dict[str, list[tuple[Value, ...]]]:
    def at(day: int, hour: int) -> datetime:
        return datetime.combine(monday + timedelta(days=day), time(hour))

    _ = None
    return {
        "Operations": [
            ("WO-1", 10, "Cut", "Saw", 15, 2, 40, _, at(1, 12), 2, "steel"),
            ("WO-1", 20, "Turn", "Lathe", 30, 6.5, _, _, _, _, _, 30),
            ("WO-1", 30, "Mill", "Mill 1 | Mill 2", 20, 4, _, _, _, _, _, _, _, "Fixture"),
            ("WO-2", 10, "Cut", "Saw", 15, 1.5, 60, at(0, 8), at(1, 16), _, "aluminium"),
            ("WO-2", 20, "Turn", "Lathe", 30, 3),
            ("WO-2", 30, "Anneal", "Oven", 120),
            ("WO-3", 10, "Assemble", "Bench", 180, _, _, _, at(2, 16), _, _, _, "WO-1, WO-2"),
        ],
        "Machines": [
            ("Saw", "day shift"),
            ("Lathe", "two shifts", 20, "steel", "Operators × 0.5", "setting"),
            ("Mill 1", "two shifts", _, _, "Operators × 0.5"),
            ("Mill 2", "day shift", _, _, "Operators × 0.5"),
            ("Oven", "two shifts", _, _, _, _, _, 100, 12),
            ("Bench", "day shift", _, _, _, _, 2),
        ],
        "People": [
            ("Operators", _, 1, "two shifts"),
            ("Operators", _, 1, "day shift"),
            ("Setter", "setting", _, "day shift"),
        ],
        "Tools": [("Fixture", 1)],
        "Shifts": [
            ("day shift", "Mon-Fri", "08:00", "12:00"),
            ("day shift", "Mon-Fri", "13:00", "17:00"),
            ("two shifts", "Mon-Fri", "06:00", "22:00"),
        ],
        "Holidays": [("*", monday + timedelta(days=4))],
        "Downtime": [("Mill 1", at(0, 14), at(0, 18))],
        "Overtime": [("Bench", at(1, 17), at(1, 19))],
        "Setups": [("Lathe", "steel", "aluminium", 45)],
        "Settings": [("Start", at(0, 6)), ("Time zone", "UTC"), ("Objective", "total_tardiness")],
    }
