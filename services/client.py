"""A typed client for the HTTP API."""

import json
from collections.abc import Callable, Mapping
from typing import Any, Literal
from urllib.parse import quote, urlencode

from shopsched.services.calls import (
    JSON,
    LONGEST_POLL,
    Connection,
    Files,
    Run,
    ServiceError,
    file_name,
    form_body,
    json_body,
    uploads,
)
from shopsched.services.formats.options import OF_ANY_RUN, OF_ANY_SHEET, ReadOptions
from shopsched.services.shop_client import Shop, ShopStatus
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.validation.parsing import request_document

__all__ = ["Client", "ReadOptions", "Run", "ServiceError", "Shop", "ShopStatus"]

POLL_WITH_PROGRESS = 0.5


class Client:
    """Every call is retried when the network or the server falters, and none is done twice.

    `url` and `api_key` default to SHOPSCHED_URL and SHOPSCHED_API_KEY. A refused request raises
    InvalidRequest, as it does in the library; any other failure raises ServiceError.
    """

    def __init__(
        self,
        url: str | None = None,
        api_key: str | None = None,
        *,
        retries: int = 5,
        timeout: float = 120,
    ) -> None:
        self._server = Connection(url, api_key, retries, timeout)
        self.url = self._server.url

    def shop(self, name: str) -> Shop:
        """The shop of this name, which need not exist yet."""
        return Shop(self._server, name)

    def shops(self) -> list[ShopStatus]:
        listed = json.loads(self._server.send("GET", "/v1/shops"))["shops"]
        return [ShopStatus(**each) for each in listed]

    def submit(
        self, request: Request | Mapping[str, Any], *, idempotency_key: str | None = None
    ) -> Run:
        if isinstance(request, Request):
            request = request_document(request)
        return self._server.create("/v1/runs", json_body(request), JSON, idempotency_key)

    def submit_file(
        self,
        file: Files,
        options: ReadOptions = ReadOptions(),
        *,
        idempotency_key: str | None = None,
    ) -> Run:
        """Submits a sheet, workbook, benchmark or JSON file, or a list of one shop's files."""
        return self._server.create("/v1/runs", *form_body(dict(options), file), idempotency_key)

    def reschedule(
        self,
        run: Run | str,
        changes: Mapping[str, Any] = {},
        *,
        actuals: Files | None = None,
        shop: Files | None = None,
        options: ReadOptions = ReadOptions(),
        idempotency_key: str | None = None,
    ) -> Run:
        """Starts a new run from this one's plan. `changes` holds `now`, `add_jobs` and so on.

        `actuals` is a sheet in the columns of the plan's CSV, and `shop` the files of the shop as
        it is now. `options` say how to read them, and override the name, objective and solver.
        """
        query = urlencode(options.model_dump(include=set(OF_ANY_RUN), exclude_none=True))
        path = _path(run, f"/reschedule?{query}".removesuffix("?"))
        if actuals is None and shop is None:
            return self._server.create(path, json_body(changes), JSON, idempotency_key)
        fields = options.model_dump(include=set(OF_ANY_SHEET) if shop is None else None)
        parts = [("changes", ("changes.json", json_body(changes))), *uploads("shop", shop)]
        return self._server.create(path, *form_body(fields, actuals, *parts), idempotency_key)

    def status(self, run: Run | str) -> Run:
        return self._server.get(Run, _path(run))

    def wait(
        self,
        run: Run | str,
        *,
        timeout: float | None = None,
        progress: Callable[[Run], None] | None = None,
    ) -> Run:
        """The run once it has ended, however it ended. TimeoutError leaves it running.

        Look at its `status`, and at `feasible`: a run succeeds even if its plan misses a deadline.
        """
        longest = POLL_WITH_PROGRESS if progress else LONGEST_POLL
        for state in self._server.poll(Run, _path(run), timeout, longest):
            if progress:
                progress(state)
            if state.ended:
                return state
        raise TimeoutError(f"Run {state.id} is still {state.status} after {timeout} s.")

    def request(self, run: Run | str) -> Request:
        """The run's request as the server understood it, or as rescheduling wrote it."""
        return self._server.get(Request, _path(run, "/request"))

    def schedule(self, run: Run | str) -> Schedule:
        """The best schedule so far. While there is none, ServiceError has the status 409."""
        return self._server.get(Schedule, _path(run, "/schedule"))

    def statistics(self, run: Run | str) -> dict[str, Any]:
        return dict(json.loads(self._server.send("GET", _path(run, "/statistics"))))

    def download(self, run: Run | str, kind: Literal["json", "csv", "xlsx", "svg"]) -> bytes:
        return self._server.send("GET", _path(run, f"/{file_name(kind)}"))

    def cancel(self, run: Run | str) -> Run:
        """Asks the run to stop and keep its best schedule. `wait` tells when it has."""
        return self._server.read(Run, self._server.send("POST", _path(run, "/cancel")))


def _path(run: Run | str, rest: str = "") -> str:
    return f"/v1/runs/{quote(run if isinstance(run, str) else run.id, safe='')}{rest}"
