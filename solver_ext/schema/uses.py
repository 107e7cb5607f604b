"""How a request names people and tools. A bare name stands for one unit."""

from dataclasses import asdict
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, SerializerFunctionWrapHandler, WrapSerializer

from shopsched.solver_ext.schema.schedule import Taken
from shopsched.solver_ext.schema.values import Amount, Flag, Id, Many, Part, Point

MOST_NEEDS = 32  # of one operation or setup; the kernels have room for no more
MOST_RELIEFS = 64  # likewise, of people who take one operation over


class Use(Part):
    """A need for a resource."""

    resource: Id = Field(
        description="An id, or a skill: the search then picks a resource that has it."
    )
    amount: Amount = Field(1, description="How much of it is taken. It may be a fraction.")
    handover: Flag = Field(
        False, description="When a person's shift ends, a colleague with the skill may go on."
    )
    until: Id | None = Field(None, description="The tool is kept until this later step has ended.")


class Assigned(Part):
    """A resource that an operation was given, as in a schedule's row."""

    id: Id
    amount: Amount = 1
    start: Point | None = Field(None, description="When this person takes the work.")
    end: Point | None = None


def _use(entry: object) -> object:
    return {"resource": entry} if type(entry) in (str, int) else entry


def _assigned(entry: object) -> object:
    if isinstance(entry, Taken):
        return asdict(entry)
    return {"id": entry} if type(entry) in (str, int) else entry


def _briefly(use: Use, in_full: SerializerFunctionWrapHandler) -> Any:
    is_plain = use.amount == 1 and not use.handover and use.until is None
    return use.resource if is_plain else in_full(use)


_Entry = Annotated[
    Use, BeforeValidator(_use, json_schema_input_type=Id | Use), WrapSerializer(_briefly)
]
Uses = Annotated[Many[_Entry], Field(max_length=MOST_NEEDS)]
Assignment = Annotated[Assigned, BeforeValidator(_assigned, json_schema_input_type=Id | Assigned)]
Assignments = Annotated[Many[Assignment], Field(max_length=MOST_NEEDS)]
Stints = Annotated[Many[Assignment], Field(max_length=MOST_NEEDS + 2 * MOST_RELIEFS)]
