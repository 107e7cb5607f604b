"""The client's calls: their bodies, retries and refusals."""

import os
import time
import uuid
from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

import urllib3
from pydantic import BaseModel, ValidationError
from pydantic_core import to_json

from shopsched.solver_ext.schema.faults import Fault, InvalidRequest, storable
from shopsched.solver_ext.schema.request import Request

DEFAULT_URL = "http://127.0.0.1:8000"
LONGEST_POLL = 30.0
JSON = "application/json"
Answer = TypeVar("Answer", bound=BaseModel)

File = str | os.PathLike[str] | bytes | tuple[str, bytes]
"""A path, a content, or a name with its content."""
Files = File | list[Any]


class Run(BaseModel):
    id: str
    name: str | None = None
    status: str  # queued, running, succeeded, failed or cancelled
    progress: float
    objective: float | None = None
    objective_name: str
    lower_bound: float | None = None
    feasible: bool | None = None  # False if its best schedule misses something; None with none
    parent: str | None = None
    sync: dict[str, list[str]] | None = None  # the jobs `added`, `changed` and `closed` by a `shop`
    shop: str | None = None
    kind: str | None = None  # replan or scenario, in a shop
    revision: int | None = None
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


class Connection:
    def __init__(self, url: str | None, api_key: str | None, retries: int, timeout: float) -> None:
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

    def create(self, path: str, body: bytes, content_type: str, key: str | None) -> Run:
        headers = {"Content-Type": content_type, "Idempotency-Key": key or str(uuid.uuid4())}
        return self.read(Run, self.send("POST", path, body, headers))

    def get(self, model: type[Answer], path: str) -> Answer:
        return self.read(model, self.send("GET", path))

    def poll(
        self, model: type[Answer], path: str, timeout: float | None, longest: float = LONGEST_POLL
    ) -> Iterator[Answer]:
        """One answer after another, at least one, until the time is up.

        A run or a shop outlives an outage of the server, so once it has been seen, so does this.
        """
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        state: Answer | None = None
        while True:
            asked = time.monotonic()
            span = max(0, min(longest, deadline - asked))
            try:
                state = self.get(model, f"{path}?wait={span:.3f}")
            except ServiceError as error:
                if state is None or error.status not in (None, 502, 503, 504):
                    raise
            yield state
            if time.monotonic() >= deadline:
                return
            # A busy server answers a long poll early.
            time.sleep(max(0, asked + min(span, 1) - time.monotonic()))

    def send(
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

    def read(self, model: type[Answer], content: bytes) -> Answer:
        try:
            return model.model_validate_json(content, extra="ignore")  # a later server may say more
        except ValidationError as error:
            raise ServiceError(f"{self.url} does not answer as shopsched does.") from error


def file_name(kind: str) -> str:
    return {"json": "schedule", "svg": "gantt.svg"}.get(kind, f"schedule.{kind}")


def form_body(
    fields: Mapping[str, object], files: Files | None, *parts: tuple[str, tuple[str, bytes]]
) -> tuple[bytes, str]:
    stated = [(name, str(value)) for name, value in fields.items() if value is not None]
    return urllib3.encode_multipart_formdata([*stated, *parts, *uploads("file", files)])


def uploads(field: str, files: Files | None) -> list[tuple[str, tuple[str, bytes]]]:
    listed = files if isinstance(files, list) else [files]
    return [(field, _upload(file)) for file in listed if file is not None]


def _upload(file: File) -> tuple[str, bytes]:
    if isinstance(file, bytes):
        return "", file
    name, content = file if isinstance(file, tuple) else (Path(file).name, Path(file).read_bytes())
    return storable(name), content


def json_body(document: Mapping[str, Any]) -> bytes:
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
