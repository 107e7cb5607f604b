"""Host names and addresses."""

import ipaddress
from urllib.parse import urlsplit


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def host_and_port(url: str) -> tuple[str, int | None]:
    """Of a URL that has nothing else but its scheme."""
    try:
        parts = urlsplit(url)
        is_plain = "@" not in parts.netloc and url.endswith(f"//{parts.netloc}")
        return (parts.hostname or "", parts.port) if is_plain else ("", None)
    except ValueError:
        return "", None
