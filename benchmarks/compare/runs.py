"""The raw result of each run, and the file that keeps them."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

Side = Literal["ours", "peer", "rules", "release"]


class Run(BaseModel):
    suite: str
    case: str
    operations: int
    best_known: float | None = None
    side: Side
    variant: int = 0  # a seed, or the peer's number of workers
    time_limit: float
    commit: str = ""
    machine: str = ""

    solver: str = ""  # the peer's name, the best dispatch rule's, or the other release's
    objective: float | None = None  # as the checker computed it
    failure: str | None = None  # why there is no objective
    optimal: bool = False
    seconds: float = 0
    evaluations: int = 0
    history: list[tuple[float, float]] = []
    figures: dict[str, float] = {}  # what the scaling suite measures


class Journal:
    """Runs in a file of JSON lines, each written as soon as it ends."""

    def __init__(self, path: Path) -> None:
        self._path = path
        text = path.read_text("utf-8") if path.exists() else ""
        *lines, unfinished = text.split("\n")
        self._runs = [Run.model_validate_json(line) for line in lines]
        if unfinished:
            self._rewrite()

    def add(self, run: Run) -> None:
        self._runs.append(run)
        with self._path.open("a", encoding="utf-8") as file:
            file.write(run.model_dump_json() + "\n")

    def find(self, suite: str, time_limit: float) -> list[Run]:
        return [run for run in self._runs if (run.suite, run.time_limit) == (suite, time_limit)]

    def forget(self, unwanted: Callable[[Run], bool]) -> None:
        self._runs = [run for run in self._runs if not unwanted(run)]
        self._rewrite()

    def _rewrite(self) -> None:
        draft = self._path.with_suffix(".new")
        draft.write_text("".join(run.model_dump_json() + "\n" for run in self._runs), "utf-8")
        draft.replace(self._path)
