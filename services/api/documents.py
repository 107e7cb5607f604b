"""The API's own queries, bodies and answers. The request and the schedule are the solver's."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, PlainValidator

from shopsched.services.runs.tables import Kind, Status
from shopsched.solver_ext.checker.claims import ClaimedSchedule
from shopsched.solver_ext.replanning import Sync
from shopsched.solver_ext.schema.request import Decoder, Request
from shopsched.solver_ext.schema.schedule import MachineUse, ResourceUse

RUN_ID = "[0-9a-f]{32}"
SHOP_NAME = r"\w[\w .@-]{0,99}"
MAX_WAIT_SECONDS = 50  # with room to spare under the 60 s that proxies commonly allow


class Input(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class WaitQuery(Input):
    wait: float = Field(0, ge=0, description=f"Seconds to wait; at most {MAX_WAIT_SECONDS} count.")


class ListQuery(Input):
    status: Status | None = None
    parent: str | None = Field(None, pattern=f"^{RUN_ID}$", description="Only this run's replans.")
    shop: str | None = Field(None, pattern=f"^{SHOP_NAME}$", description="Only this shop's runs.")
    kind: Literal["replan", "scenario", "single"] | None = Field(
        None, description="Only runs of this kind. A `single` one belongs to no shop."
    )
    limit: int = Field(50, ge=1, le=500)
    cursor: str | None = Field(None, pattern=f"^{RUN_ID}$", description="The last page's `next`.")


class Check(Input):
    """A request, and a schedule for it."""

    # Typed for the description only: each is parsed later, by the code that words its faults.
    request: Annotated[Any, PlainValidator(lambda posted: posted, Request)]
    schedule: Annotated[Any, PlainValidator(lambda posted: posted, ClaimedSchedule)]


class SignIn(Input):
    key: str


class Session(BaseModel):
    keys_required: bool
    client: str | None
    role: Literal["read", "report"] | None = Field(None, description="Only for such a key.")


class Links(BaseModel):
    self: str
    page: str
    request: str
    schedule: str
    statistics: str
    gantt: str
    csv: str
    xlsx: str
    cancel: str
    reschedule: str
    comparison: str


class Run(BaseModel):
    id: str
    name: str | None
    status: Status
    progress: float = Field(ge=0, le=1)
    objective_name: str
    objective: float | None = Field(description="Of the best schedule so far.")
    lower_bound: float | None
    feasible: bool | None = Field(
        None, description="False if that schedule misses something; null while there is none."
    )
    parent: str | None = Field(description="The run that this one reschedules.")
    sync: Sync | None = Field(None, description="Where it does so with a new `shop`.")
    shop: str | None = Field(None, description="The shop that it belongs to.")
    kind: Kind | None = Field(None, description="What it is to that shop.")
    revision: int | None = Field(None, description="The shop's, when the request was made.")
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    error: str | None
    warnings: list[str]
    links: Links


class RunList(BaseModel):
    runs: list[Run]
    next: str | None


class Summary(BaseModel):
    """Over the trials of one decoder that have ended with a schedule."""

    decoder: Decoder | None
    trials: int
    infeasible: int = Field(0, description="How many of them miss something.")
    best: float | None = None
    mean: float | None = None
    worst: float | None = None
    stdev: float | None = None
    mean_seconds: float | None = None


class Trial(BaseModel):
    seed: int
    decoder: Decoder | None
    status: Status
    deaths: int = Field(description="How often it crashed or lost its worker.")
    objective: float | None
    feasible: bool | None = Field(None, description="As a run's, for this trial's schedule.")
    seconds: float
    evaluations: int
    history: list[tuple[float, float]] = Field(description="Seconds and objective, as it improved.")


class Statistics(BaseModel):
    summary: list[Summary]
    trials: list[Trial]
    machines: list[MachineUse] = []
    resources: list[ResourceUse] = []
    bottleneck: str | None = Field(None, description="A machine or a resource.")
    late_jobs: int | None = Field(None, description="Null if no job has a due date.")
    end_at: str | None = Field(None, description="When all work is done, if the plan has dates.")


class Health(BaseModel):
    status: Literal["ok"] = "ok"


class Readiness(BaseModel):
    database: Literal["up", "down"]
    broker: Literal["up", "down"]
    workers: int | None = Field(description="Live workers; null when the database is down.")
    disk_full: bool = Field(False, description="Whether that is why the database is down.")


class FaultDocument(BaseModel):
    pointer: str = Field(description="A JSON pointer into the body; empty for the whole of it.")
    detail: str


class ProblemDocument(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[FaultDocument] | None = None
