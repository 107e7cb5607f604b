"""What the checker answers."""

from collections.abc import Iterable
from itertools import islice

from pydantic import BaseModel, Field

from shopsched.solver_ext.schema.schedule import MOST_OF_A_KIND as MOST_OF_A_KIND
from shopsched.solver_ext.schema.schedule import Rule as Rule
from shopsched.solver_ext.schema.schedule import Violation as Violation
from shopsched.solver_ext.schema.values import Number


class Verdict(BaseModel):
    feasible: bool = Field(description="True when there are no violations.")
    violations: list[Violation] = Field(description=f"Up to {MOST_OF_A_KIND} of each kind.")
    objective: Number | None = Field(description="Null while an operation has no usable row.")
    metrics: dict[str, Number] = Field(description="The value of every objective, by name.")


def capped(violations: Iterable[Violation]) -> list[Violation]:
    return list(islice(violations, MOST_OF_A_KIND))
