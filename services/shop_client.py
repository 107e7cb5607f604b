"""The client's side of one shop."""

import json
import uuid
from collections.abc import Iterable, Mapping
from typing import Any, Literal
from urllib.parse import quote, urlencode

from pydantic import BaseModel

from shopsched.services.calls import (
    JSON,
    Connection,
    Files,
    Run,
    file_name,
    form_body,
    json_body,
)
from shopsched.services.formats.options import ReadOptions
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule

_BATCH = 500  # events in one post


class PlanOf(BaseModel):
    run: str
    revision: int


class ShopStatus(BaseModel):
    name: str
    revision: int
    now: float
    now_at: str | None = None
    settings: dict[str, Any] = {}
    plan: PlanOf | None = None
    proposal: PlanOf | None = None
    pending: bool
    replan: str | None = None
    error: str | None = None
    sync: dict[str, list[str]] | None = None  # these three are of the write that gave this answer
    warnings: list[str] = []
    differences: list[dict[str, Any]] = []  # of a preview


class Shop:
    """Get one from `Client.shop`. With `if_revision`, a write fails with 412 at any other."""

    def __init__(self, server: Connection, name: str) -> None:
        self.name, self._server, self._path = name, server, f"/v1/shops/{quote(name, safe='')}"

    def put(
        self,
        source: Request | Mapping[str, Any] | Files,
        options: ReadOptions = ReadOptions(),
        *,
        confirm: bool = False,
        preview: bool = False,
        if_revision: int | None = None,
    ) -> ShopStatus:
        """Makes the shop, or tells it all that the ERP knows now: as a request, or as files."""
        if isinstance(source, Request):
            source = source.model_dump(by_alias=True, exclude_unset=True)
        files = json_body(source) if isinstance(source, Mapping) else source
        form = form_body(dict(options) | {"confirm": confirm, "preview": preview}, files)
        return self._write("PUT", "", *form, if_revision)

    def report(self, events: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
        """The `id`, `status` and `detail` of each event. Look for the status `rejected`."""
        listed, results = list(events), []
        for at in range(0, len(listed), _BATCH):
            body = json_body({"events": listed[at : at + _BATCH]})
            answer = self._server.send("POST", f"{self._path}/events", body, {"Content-Type": JSON})
            results += json.loads(answer)["results"]
        return results

    def change(
        self,
        changes: Mapping[str, Any],
        *,
        if_revision: int | None = None,
        idempotency_key: str | None = None,
    ) -> ShopStatus:
        """`changes` are those of a replan, but need no `now`."""
        key = {"Idempotency-Key": idempotency_key or str(uuid.uuid4())}
        return self._write("POST", "/changes", json_body(changes), JSON, if_revision, key)

    def configure(self, **settings: object) -> ShopStatus:
        return self._write("PATCH", "", json_body(settings), JSON)

    def scenario(self, changes: Mapping[str, Any]) -> Run:
        """A run that shows what the changes would do. The shop stays as it is."""
        return self._server.create(f"{self._path}/scenarios", json_body(changes), JSON, None)

    def promise(self, job: Mapping[str, Any] | None = None, **like: object) -> Run:
        """A scenario with one more job, as early as makes no other late or later.

        Give the job, or `like` with another's id, and optionally a `quantity` and an `id`.
        """
        body = json_body({"job": job, **like})
        return self._server.create(f"{self._path}/promises", body, JSON, None)

    def publish(self, run: Run | str, *, if_revision: int | None = None) -> ShopStatus:
        """Makes the proposal the plan, or adopts a scenario's changes."""
        body = json_body({"run": run if isinstance(run, str) else run.id})
        return self._write("POST", "/publish", body, JSON, if_revision)

    def status(self) -> ShopStatus:
        return self._server.get(ShopStatus, self._path)

    def wait(self, *, timeout: float | None = None) -> ShopStatus:
        """The shop once nothing is pending, or a replan has failed: look at its `error`."""
        for status in self._server.poll(ShopStatus, self._path, timeout):
            if not (status.pending and status.replan):
                return status
        raise TimeoutError(f"The shop {self.name} is still pending after {timeout} s.")

    def schedule(self, **only: object) -> Schedule:
        """The plan's. `machine`, `job`, `resource`, `from_` and `to` select rows."""
        query = urlencode({name.rstrip("_"): v for name, v in only.items() if v is not None})
        return self._server.get(Schedule, f"{self._path}/schedule?{query}")

    def download(self, kind: Literal["json", "csv", "xlsx", "svg"]) -> bytes:
        return self._server.send("GET", f"{self._path}/{file_name(kind)}")

    def delete(self) -> None:
        """With its events and all its runs."""
        self._server.send("DELETE", self._path)

    def _write(
        self,
        method: str,
        route: str,
        body: bytes,
        content_type: str,
        if_revision: int | None = None,
        headers: Mapping[str, str] = {},
    ) -> ShopStatus:
        sent = {"Content-Type": content_type, **headers}
        if if_revision is not None:
            sent["If-Match"] = f'"{if_revision}"'
        return self._server.read(
            ShopStatus, self._server.send(method, self._path + route, body, sent)
        )
