"""Which URLs a webhook may call. The API and the workers read them with the same code."""

import re
from collections.abc import Collection
from typing import NamedTuple

_URL = re.compile(
    r"(?P<scheme>https?)://(?P<host>[\w.-]+|\[[0-9a-f:.]+\])(?::(?P<port>\d{1,5}))?"
    r"(?P<path>[/?][!-\"$-~]*)?",
    re.ASCII | re.IGNORECASE,
)


class Receiver(NamedTuple):
    is_secure: bool
    host: str
    port: int
    path: str


def receiver_at(url: str, allowed: Collection[str]) -> Receiver:
    """`allowed` holds hosts, each with or without a port. Raises ValueError."""
    match = _URL.fullmatch(url)
    if not match or int(match["port"] or 1) not in range(1, 2**16):
        raise ValueError("it must be an http or https URL in ASCII, with no user and no fragment")
    is_secure, host = match["scheme"].lower() == "https", match["host"].lower()
    port = int(match["port"] or (443 if is_secure else 80))
    if not {host, host.strip("[]"), f"{host}:{port}"}.intersection(allowed):
        raise ValueError(f"its host, {host}, is not listed in SHOPSCHED_WEBHOOK_HOSTS")
    return Receiver(
        is_secure, host.strip("[]"), port, "/" + (match["path"] or "").removeprefix("/")
    )
