"""A typed client for the HTTP API."""

import json
import os
import time
import uuid
from collections.abc import Callable, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, Literal, TypeVar
from urllib.parse import quote, urlencode

import urllib3
from pydantic import BaseModel, ValidationError
from pydantic_core import to_json

from shopsched.services.formats.options import OF_ANY_RUN, OF_ANY_SHEET, ReadOptions
from shopsched.solver_ext.schema.faults import Fault, InvalidRequest, storable
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.validation.parsing import request_document

__all__ = ["Client", "ReadOptions", "Run", "ServiceError"]

DEFAULT_URL = "http://127.0.0.1:8000"
LONGEST_POLL = 30.0
POLL_WITH_PROGRESS = 0.5
Answer = TypeVar("Answer", bound=BaseModel)

File = str | os.PathLike[str] | bytes | tuple[str, bytes]
"""A path, a content, or a name with its content."""
Files = File | list[Any]


class Run(BaseModel):
    id: str
    name: str | None = None
    status: Literal["queued", "running", "succeeded", "failed", "cancelled"]
    progress: float
    objective: float | None = None
    objective_name: str
    lower_bound: float | None = None
    feasible: bool | None = None  # False if its best schedule misses something; None with none
    parent: str | None = None
    sync: dict[str, list[str]] | None = None  # the jobs `added`, `changed` and `closed` by a `shop`
    created_at: datetime
    started_at: datetime | None = None
    finished_at: datetime | None = None
    error: str | None = None
    warnings: list[str] = []
    links: dict[str, str] = {}

    @property
    def ended(self) -> bool:
        return self.status not in ("queued", "running")


class ServiceError(Exception):
    """The service refused, or could not be reached, in which case `status` is None."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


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
        url = url or os.environ.get("SHOPSCHED_URL") or DEFAULT_URL
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        key = (api_key or os.environ.get("SHOPSCHED_API_KEY", "")).strip()
        if not (key.isascii() and key.isprintable()):
            raise ServiceError("The API key holds characters that no key has.")
        self._headers = {"Authorization": f"Bearer {key}"} if key else {}
        self._pool = urllib3.PoolManager(
            timeout=urllib3.Timeout(connect=min(timeout, 10), read=timeout),
            retries=urllib3.Retry(
                total=retries,
                allowed_methods=None,  # POST too: it carries an idempotency key
                status_forcelist=(429, 502, 503, 504),
                backoff_factor=0.25,
                backoff_jitter=0.1,
                retry_after_max=60,
                raise_on_status=False,
            ),
        )

    def submit(
        self, request: Request | Mapping[str, Any], *, idempotency_key: str | None = None
    ) -> Run:
        if isinstance(request, Request):
            request = request_document(request)
        return self._create("/v1/runs", _json(request), "application/json", idempotency_key)

    def submit_file(
        self,
        file: Files,
        options: ReadOptions = ReadOptions(),
        *,
        idempotency_key: str | None = None,
    ) -> Run:
        """Submits a sheet, workbook, benchmark or JSON file, or a list of one shop's files."""
        return self._create("/v1/runs", *_form(dict(options), file), idempotency_key)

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
            return self._create(path, _json(changes), "application/json", idempotency_key)
        fields = options.model_dump(include=set(OF_ANY_SHEET) if shop is None else None)
        parts = [("changes", ("changes.json", _json(changes))), *_uploads("shop", shop)]
        return self._create(path, *_form(fields, actuals, *parts), idempotency_key)

    def status(self, run: Run | str) -> Run:
        return self._read(Run, self._send("GET", _path(run)))

    def wait(
        self,
        run: Run | str,
        *,
        timeout: float | None = None,
        progress: Callable[[Run], None] | None = None,
    ) -> Run:
        """The run once it has ended, however it ended. TimeoutError leaves it running.

        Look at its `status`, and at `feasible`: a run succeeds even if its plan misses a deadline.
        A run outlives an outage of the server, so once it has been seen, so does the wait.
        """
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        state: Run | None = None
        while True:
            asked = time.monotonic()
            span = max(0, min(POLL_WITH_PROGRESS if progress else LONGEST_POLL, deadline - asked))
            try:
                state = self._read(Run, self._send("GET", _path(run, f"?wait={span:.3f}")))
            except ServiceError as error:
                if state is None or error.status not in (None, 502, 503, 504):
                    raise
            if progress:
                progress(state)
            if state.ended:
                return state
            if time.monotonic() >= deadline:
                raise TimeoutError(f"Run {state.id} is still {state.status} after {timeout} s.")
            # A busy server answers a long poll early.
            time.sleep(max(0, asked + min(span, 1) - time.monotonic()))

    def request(self, run: Run | str) -> Request:
        """The run's request as the server understood it, or as rescheduling wrote it."""
        return self._read(Request, self._send("GET", _path(run, "/request")))

    def schedule(self, run: Run | str) -> Schedule:
        """The best schedule so far. While there is none, ServiceError has the status 409."""
        return self._read(Schedule, self._send("GET", _path(run, "/schedule")))

    def statistics(self, run: Run | str) -> dict[str, Any]:
        return dict(json.loads(self._send("GET", _path(run, "/statistics"))))

    def download(self, run: Run | str, kind: Literal["json", "csv", "xlsx", "svg"]) -> bytes:
        name = {"json": "schedule", "svg": "gantt.svg"}.get(kind, f"schedule.{kind}")
        return self._send("GET", _path(run, f"/{name}"))

    def cancel(self, run: Run | str) -> Run:
        """Asks the run to stop and keep its best schedule. `wait` tells when it has."""
        return self._read(Run, self._send("POST", _path(run, "/cancel")))

    def _create(self, path: str, body: bytes, content_type: str, key: str | None) -> Run:
        headers = {"Content-Type": content_type, "Idempotency-Key": key or str(uuid.uuid4())}
        return self._read(Run, self._send("POST", path, body, headers))

    def _send(
        self, method: str, path: str, body: bytes | None = None, headers: Mapping[str, str] = {}
    ) -> bytes:
        try:
            response = self._pool.request(
                method,
                self.url + path,
                body=body,
                headers={**self._headers, **headers},
                redirect=False,
            )
        except urllib3.exceptions.HTTPError as error:
            raise ServiceError(f"Cannot reach {self.url}: {_cause(error)}.") from error
        if response.status >= 300:
            raise _refusal(response)
        return response.data

    def _read(self, model: type[Answer], content: bytes) -> Answer:
        try:
            return model.model_validate_json(content)
        except ValidationError as error:
            raise ServiceError(f"{self.url} does not answer as shopsched does.") from error


def _form(
    fields: Mapping[str, object], files: Files | None, *parts: tuple[str, tuple[str, bytes]]
) -> tuple[bytes, str]:
    stated = [(name, str(value)) for name, value in fields.items() if value is not None]
    return urllib3.encode_multipart_formdata([*stated, *parts, *_uploads("file", files)])


def _uploads(field: str, files: Files | None) -> list[tuple[str, tuple[str, bytes]]]:
    listed = files if isinstance(files, list) else [files]
    return [(field, _upload(file)) for file in listed if file is not None]


def _upload(file: File) -> tuple[str, bytes]:
    if isinstance(file, bytes):
        return "", file
    name, content = file if isinstance(file, tuple) else (Path(file).name, Path(file).read_bytes())
    return storable(name), content


def _path(run: Run | str, rest: str = "") -> str:
    return f"/v1/runs/{quote(run if isinstance(run, str) else run.id, safe='')}{rest}"


def _json(document: Mapping[str, Any]) -> bytes:
    if isinstance(shop := document.get("shop"), Request):
        document = {**document, "shop": shop.model_dump(by_alias=True, exclude_unset=True)}
    return to_json(dict(document))  # unlike json.dumps, it knows dates and date-times


def _cause(error: BaseException) -> str:
    while inner := error.__cause__:
        error = inner
    return (getattr(error, "strerror", None) or str(error)).rstrip(".")


def _refusal(response: urllib3.BaseHTTPResponse) -> Exception:
    try:
        problem = response.json()
        if response.status in (400, 422) and problem.get("errors"):
            return InvalidRequest([Fault(e["pointer"], e["detail"]) for e in problem["errors"]])
        message = problem.get("detail") or problem["title"]
    except (ValueError, AttributeError, KeyError, TypeError):  # a proxy's page, not the service's
        message = f"The server answered {response.status} {response.reason}."
        if location := response.headers.get("Location"):
            message += f" It points to {location}."
    return ServiceError(message, response.status)
