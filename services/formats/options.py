"""What a caller may say about a file: the same names as form fields, query fields and flags."""

import json
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

TimeUnit = Literal["second", "minute", "hour", "day"]


class ReadOptions(BaseModel):
    """Each option overrides the file, or settles something that the file leaves open."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str | None = Field(None, description="The run's name.")
    objective: str | None = Field(
        None,
        description="A name, a weighted sum such as total_tardiness=10,makespan=1, or auto, which"
        " is the file's, or else lateness if jobs have due dates.",
    )
    algorithm: Literal["hybrid", "ga"] | None = Field(None, description="The search to run.")
    time_limit: float | None = Field(None, description="Seconds of wall time per trial.")
    iterations: int | None = Field(
        None, description="A limit on work, which makes a run repeatable."
    )
    seed: int | None = Field(None, description="The first trial's seed.")
    threads: int | None = Field(None, description="Threads per trial.")

    start: str | None = Field(None, description="The date-time of time 0, in ISO 8601.")
    timezone: str | None = Field(None, description="IANA time zone of dates and shifts.")
    time_unit: TimeUnit | None = Field(
        None, description="The unit of the schedule, and of times that state none."
    )

    encoding: str | None = Field(None, description="The code page of a text file, such as cp1250.")
    columns: str | None = Field(
        None, description="What a sheet's headers mean, such as job=Auftrag,machine=Anlage."
    )
    mapping: str | None = Field(
        None, description="A mapping of sheets, columns and words, as JSON. The flag takes a file."
    )
    metadata: bool | None = Field(
        None, description="Whether the columns that are not read are kept as metadata."
    )
    sheet: str | None = Field(None, description="The workbook's sheet of operations.")
    decimal: Literal["point", "comma"] | None = Field(
        None, description="The decimal mark, which settles a number such as 1,250."
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="The order of day, month and year, which settles 03/04/2027."
    )
    repeated_steps: Literal["alternatives", "sequence"] | None = Field(
        None, description="What rows with the same job and step are."
    )
    conflicts: Literal["first", "last", "min", "max"] | None = Field(
        None, description="Which value holds when a job's rows differ, as with two due dates."
    )
    machine_lists: Literal["split", "names"] | None = Field(
        None, description="Whether a cell such as Cut/Weld lists two machines, or names one."
    )
    instance: str | None = Field(
        None, description="Name or number of the instance, in a benchmark file of several."
    )
    layout: Literal["orlib", "fjs", "flow"] | None = Field(
        None, description="The layout of a benchmark file that fits several."
    )

    @field_validator("mapping", mode="before")
    @classmethod
    def _as_text(cls, mapping: object) -> object:
        """It is text, as every form field is, but a program may give the object."""
        return json.dumps(mapping, ensure_ascii=False) if isinstance(mapping, dict) else mapping


OF_THE_SOLVER = ("algorithm", "time_limit", "iterations", "seed", "threads")
OF_ANY_RUN = ("name", "objective", *OF_THE_SOLVER)
"""The options that bear on a replan too."""

OF_ANY_SHEET = ("encoding", "columns", "sheet", "decimal", "date_order")
"""The options that bear on a sheet of actuals too."""


def option(name: str) -> str:
    """An option as messages spell it, for users of HTTP and of the command line alike."""
    return f"the option {name} (--{name.replace('_', '-')})"
