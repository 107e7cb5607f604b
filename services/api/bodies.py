"""Receives a posted body whole before any route sees it.

gunicorn hands over a body that was cut short as if it had ended. And since it is kept on disk, a
slow upload, or one that waits for its turn, takes no memory.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from tempfile import SpooledTemporaryFile
from typing import IO

from flask import Flask, current_app, g, request
from gunicorn.http.errors import ParseException
from werkzeug.exceptions import BadRequest, RequestEntityTooLarge, ServiceUnavailable

from shopsched.services.api.access import View, is_public
from shopsched.services.api.context import service

log = logging.getLogger(__name__)

_PUBLIC_BYTES = 4096  # where anyone may post
_PIECE_BYTES = 2**16
_SILENT_SECONDS = 60


def register_bodies(app: Flask) -> None:
    app.before_request(_receive)
    app.teardown_request(_discard)


def at_most(size: int) -> Callable[[View], View]:
    """Give a view a lower limit than the server's on the bytes of its body."""

    def mark(view: View) -> View:
        view.body_bytes = size  # type: ignore[attr-defined]
        return view

    return mark


def _receive() -> None:
    if request.method not in ("POST", "PUT", "PATCH") or request.endpoint is None:
        return
    view, limit = current_app.view_functions[request.endpoint], request.max_content_length or 0
    limit = _PUBLIC_BYTES if is_public(view) else min(limit, getattr(view, "body_bytes", limit))
    stated = request.content_length
    if (stated or 0) > limit:
        raise _too_large(limit)
    body = g.body = SpooledTemporaryFile(_PIECE_BYTES)  # noqa: SIM115
    if stated is not None or "wsgi.input_terminated" in request.environ:
        with _giving_up_on_silence():
            _copy(request.input_stream, body, limit + 1 if stated is None else stated)
    size = body.tell()
    if size > limit:
        raise _too_large(limit)
    if size < (stated or 0):
        raise _cut_short(size)
    body.seek(0)
    request.stream = body
    service().room.make(size)


def _copy(source: IO[bytes], target: IO[bytes], most: int) -> None:
    while left := most - target.tell():
        try:
            piece = source.read(min(left, _PIECE_BYTES))
        except (OSError, ParseException) as error:  # a reset, silence, or a broken chunk
            raise _cut_short(target.tell()) from error
        if not piece:
            return
        try:
            target.write(piece)
            target.flush()
        except OSError as error:
            log.error("cannot keep a body in the temporary folder: %s", error)
            detail = "The disk of the server's temporary folder has no room for the body."
            raise ServiceUnavailable(detail, retry_after=5) from error


@contextmanager
def _giving_up_on_silence() -> Iterator[None]:
    """A client that vanishes without a word would hold its thread for good."""
    connection = request.environ.get("gunicorn.socket")
    if connection:
        connection.settimeout(_SILENT_SECONDS)
    try:
        yield
    finally:
        if connection:
            connection.settimeout(None)


def _too_large(limit: int) -> RequestEntityTooLarge:
    return RequestEntityTooLarge(f"The body is over the limit of {limit:,} bytes.")


def _cut_short(size: int) -> BadRequest:
    of = f" of {request.content_length:,}" if request.content_length else ""
    return BadRequest(
        f"The body broke off after {size:,}{of} bytes. Nothing was stored: send it again."
    )


def _discard(_error: BaseException | None) -> None:
    service().room.leave()
    if body := g.pop("body", None):
        body.close()
