"""A workbook to fill in. Its example is a small shop that solves as it stands."""

from datetime import date, datetime, time, timedelta

from shopsched.services.formats.xlsx_out import Listing, Value, workbook_bytes
from shopsched.solver_ext.schema.objectives import HOW_TO_WRITE

Row = tuple[Value | dict[str, Value], ...]
"""Its first cells, and then any others by their headers."""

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
    "Product": "What the job makes. The BOM goes by it.",
    "Lot size": "The step is made in batches of this many pieces, and each takes the Duration.",
    "Can split, Min split qty": "The step may be made in equal lots, on several machines at once.",
    "kg per unit": "It converts a Lot size or a Capacity that is in kg, such as 500 kg.",
    "Route, Route cost": "A job with several routes takes one. Each has its own steps.",
    "Skip cost": "The job may be left out, at this cost.",
    "Same machine as": "An earlier step that has to run on the same machine.",
    "Held until": "A tank, or a step's tool, stays taken until this later step has ended.",
    "Colour": "An attribute. Add a column for each one that the sheet Setups names.",
    "Efficiency": "At 75 %, a machine's operations take a third longer.",
    "Machines": "If it has rows, it lists every machine. One with no calendar always works.",
    "Stations": "How many operations it can run side by side, or unlimited for a subcontractor.",
    "Batch size": "It runs loads up to this size, of operations with one family and one time.",
    "Mixed times": "A load may mix times, and lasts as long as the longest.",
    "Capacity (kg)": "The largest batch that a kettle or a tank holds.",
    "Blocking": "There is no room after it: work stays on it until the next step begins.",
    "Hand over": "Whether a colleague with the skill goes on after a shift. Default: yes.",
    "Combine": "Of the setups by several attributes, the longest counts, or their sum.",
    "Current colour": "What it is set up for at the start. Add one for any attribute.",
    "Setup uses": "Who or what each setup needs.",
    "People": "A person, or a pool with a count. A pool may have a row for each calendar.",
    "Tools": "A tool is taken from the setup to the end of the operation, breaks included.",
    "Shifts": "Days such as Mon-Fri or Sat, Sun. A night shift belongs to the day it begins on.",
    "Holidays": "Days with no shifts. The calendar * means all calendars.",
    "Downtime": "When a machine, person or tool is not there. * means all machines.",
    "Overtime": "When one works outside its shifts.",
    "Setups": "The time of a change, or forbidden. With no Attribute it goes by family. * is any.",
    "BOM": "What a piece of a product takes, and at which step. Default: the first.",
    "Stock": "What is on hand. With a lead time, more can be bought. All else is unlimited.",
    "Purchase orders": "The deliveries that are expected.",
    "Transport": "The time between two of the machines' locations, either way. * is any.",
    "Settings": "The start of the plan, its time zone (such as Asia/Shanghai), and its objective.",
    "Objective": HOW_TO_WRITE,
}
HEADERS = {
    "Operations": """Job, Step, Name, Machine, Duration (min), Unit duration (min), Quantity,
        Release, Due, Weight, Family, Lag (min), After, Uses, Follows, Transfer, Max lag (min),
        Step after, Step release, Booked, Hard deadline, Load size, Step cost, Status,
        Order status, Qty done, Priority, Product, Lot size, Can split, Min split qty, kg per unit,
        Route, Route cost, Skip cost, Same machine as, Held until, Colour""",
    "Machines": """Machine, Calendar, Default setup (min), Initial family, Uses, Setup uses,
        Stations, Batch size, Cost per hour, Efficiency (%), Mixed times, Capacity (kg),
        Held until, Blocking, Location, Hand over, Combine, Current colour""",
    "People": "Person, Skills, Count, Calendar, Cost per hour",
    "Tools": "Tool, Count",
    "Shifts": "Calendar, Days, From, To",
    "Holidays": "Calendar, Date",
    "Downtime": "Machine, From, To",
    "Overtime": "Machine, From, To",
    "Setups": "Machine, From, To, Duration (min), Attribute",
    "BOM": "Product, Component, Qty per, Unit, Step, Scrap (%)",
    "Stock": "Material, On hand, Unit, Lead time (days)",
    "Purchase orders": "PO, Material, Qty, Unit, Arrival, Qty received",
    "Transport": "From, To, Duration (min)",
    "Settings": "Setting, Value",
    "Help": "Topic, How it is read",
}


def template_xlsx() -> bytes:
    today = date.today()
    rows = _example(today + timedelta(days=7 - today.weekday())) | {"Help": [*HELP.items()]}
    sheets = {}
    for title, text in HEADERS.items():
        headers = [header.strip() for header in text.split(",")]
        sheets[title] = Listing(headers, [_cells(row, headers) for row in rows[title]])
    return workbook_bytes(sheets)


def _cells(row: Row, headers: list[str]) -> tuple[Value, ...]:
    cells = dict(zip(headers, (cell for cell in row if not isinstance(cell, dict)), strict=False))
    cells |= row[-1] if isinstance(row[-1], dict) else {}
    return tuple(map(cells.get, headers))


def _example(monday: date) -> dict[str, list[Row]]:
    def at(day: int, hour: int) -> datetime:
        return datetime.combine(monday + timedelta(days=day), time(hour))

    _, mills = None, "Mill 1 | Mill 2"
    hall: dict[str, Value] = {"Location": "Hall"}
    paint: dict[str, Value] = {"Product": "Paint", "Colour": "white", "kg per unit": 5}
    return {
        "Operations": [
            ("WO-1", 10, "Cut", "Saw", 15, 2, 40, _, at(1, 12), 2, "steel", {"Product": "Shaft"}),
            ("WO-1", 20, "Turn", "Lathe", 30, 6.5, {"Lag (min)": 30}),
            ("WO-1", 30, "Mill", mills, 20, 4, {"Uses": "Fixture", "Held until": 40}),
            ("WO-1", 40, "Finish", mills, 10, {"Same machine as": 30}),
            ("WO-2", 10, "Cut", "Saw", 15, 1.5, 60, at(0, 8), at(1, 16), _, "aluminium"),
            ("WO-2", 20, "Turn", "Lathe", 30, 3),
            ("WO-2", 30, "Anneal", "Oven", 120),
            ("WO-3", 10, "Assemble", "Bench", 180, _, _, _, at(2, 16), {"After": "WO-1, WO-2"}),
            (
                "WO-4",
                10,
                "Mill",
                "Mill 1",
                90,
                _,
                _,
                _,
                at(2, 16),
                {"Route": "A", "Skip cost": 500},
            ),
            ("WO-4", 10, "Cut", "Saw", 20, {"Route": "B"}),
            ("WO-4", 20, "File", "Bench", 120, {"Route": "B"}),
            ("WO-5", 10, "Mix", "Mixer", 60, _, 200, _, at(2, 16), paint | {"Lot size": "500 kg"}),
            ("WO-5", 20, "Settle", "Tank", 30, {"Max lag (min)": 600}),
            ("WO-5", 30, "Fill", "Filler", _, 1, {"Can split": "yes", "Min split qty": 100}),
        ],
        "Machines": [
            ("Saw", "day shift", {"Location": "Yard"}),
            ("Lathe", "two shifts", 20, "steel", "Operators × 0.5", "setting", hall),
            ("Mill 1", "two shifts", _, _, "Operators × 0.5", hall),
            ("Mill 2", "day shift", _, _, "Operators × 0.5", hall),
            ("Oven", "two shifts", _, _, _, _, _, 100, 12, hall | {"Mixed times": "yes"}),
            ("Bench", "day shift", _, _, _, _, 2, hall),
            ("Mixer", "two shifts", hall | {"Blocking": "yes", "Current colour": "black"}),
            ("Tank", "two shifts", hall | {"Capacity (kg)": 500, "Held until": "Fill"}),
            ("Filler", "two shifts", hall),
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
        "Setups": [
            ("Lathe", "steel", "aluminium", 45),
            ("Mixer", "black", "*", 60, "Colour"),
            ("Mixer", "*", "*", 15, "Colour"),
        ],
        "BOM": [("Shaft", "Steel bar", 250, "mm", 10), ("Paint", "Can", 1, "pcs", 30)],
        "Stock": [("Steel bar", 12, "m", 5), ("Can", 120, "pcs")],
        "Purchase orders": [("PO-1", "Can", 500, "pcs", at(0, 12))],
        "Transport": [("Yard", "Hall", 10)],
        "Settings": [("Start", at(0, 6)), ("Time zone", "UTC"), ("Objective", "total_tardiness")],
    }
