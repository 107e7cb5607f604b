"""Who may call: API keys, the planner's cookie, and the guards against other sites' pages."""

import hashlib
import hmac
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from flask import current_app, g, request
from itsdangerous import BadData, URLSafeTimedSerializer
from pydantic import SecretStr
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Forbidden, Unauthorized

from shopsched.services.api.context import service
from shopsched.services.api.hosts import host_and_port, is_loopback
from shopsched.services.settings import Key

ANONYMOUS = ""  # the one client of a server with no keys; no key can have this name
COOKIE = "shopsched_session"
COOKIE_SECONDS = 14 * 86400
_READABLE = ("/v1/runs", "/v1/shops", "/runs/")
_REPORTING = "shops.post_events"

View = TypeVar("View", bound=Callable[..., object])


def public(view: View) -> View:
    """Mark a view as needing no key. Every other view needs one."""
    view.public = True  # type: ignore[attr-defined]
    return view


def is_public(view: object) -> bool:
    return getattr(view, "public", False)


def current_client() -> str:
    client: str = g.client
    return client


def check_access() -> None:
    """Runs before every request."""
    scheme, _, key = request.headers.get("Authorization", "").partition(" ")
    found: Key | None
    if not service().settings.keys:
        if request.blueprint != "health":  # a load balancer asks by the machine's address
            _refuse_foreign_host()
        _refuse_cross_site()
        found = Key(ANONYMOUS, SecretStr(""), "full")
    elif scheme.lower() == "bearer":  # which no page of another site can make a browser send
        found = find_key(key.strip())
    else:
        _refuse_cross_site()
        found = _key_of_cookie(request.cookies.get(COOKIE, ""))
    g.client, g.role = (found.client, found.role) if found else (None, None)
    endpoint = request.endpoint or ""
    if endpoint.endswith(".static") or is_public(current_app.view_functions.get(endpoint)):
        return
    if found is None:
        raise unauthorized("Send a valid key, as the header Authorization: Bearer KEY.")
    is_reading = request.method in ("GET", "HEAD") and request.path.startswith(_READABLE)
    if found.role == "read" and not is_reading:
        raise Forbidden("This key may only read runs and shops.")
    if found.role == "report" and not is_reading and endpoint != _REPORTING:
        raise Forbidden("This key may only read runs and shops, and post events.")


def unauthorized(detail: str) -> Unauthorized:
    return Unauthorized(detail, www_authenticate=WWWAuthenticate("bearer", {"realm": "shopsched"}))


def find_key(text: str) -> Key | None:
    given = text.encode(errors="replace")
    for key in service().settings.keys:
        if hmac.compare_digest(given, key.secret.get_secret_value().encode()):
            return key
    return None


def cookie_for(key: Key) -> str:
    return _signer(key).dumps(key.client)


def _signer(key: Key) -> URLSafeTimedSerializer:
    """The cookie is signed with the key: it holds no secret, and has the key's role and life."""
    digest = {"digest_method": hashlib.sha256}
    return URLSafeTimedSerializer(key.secret.get_secret_value(), salt=COOKIE, signer_kwargs=digest)


def _key_of_cookie(cookie: str) -> Key | None:
    for key in service().settings.keys if cookie else ():
        with suppress(BadData):
            _signer(key).loads(cookie, max_age=COOKIE_SECONDS)
            return key
    return None


def _own_host_and_port() -> tuple[str, int | None]:
    """Werkzeug's `request.host` is empty for a name with `_`, such as a container's."""
    default_port = ":443" if request.is_secure else ":80"
    return host_and_port(
        "//" + request.headers.get("Host", request.host).removesuffix(default_port)
    )


def _refuse_foreign_host() -> None:
    """A page elsewhere can point its own name at 127.0.0.1, but its Host header gives it away."""
    host = _own_host_and_port()[0]
    if not is_loopback(host) and host not in service().settings.allowed_hosts:
        raise Forbidden(
            "This server has no API keys, so it answers only to the Host localhost."
            " Set SHOPSCHED_API_KEYS, or list this name in SHOPSCHED_ALLOWED_HOSTS."
        )


def _refuse_cross_site() -> None:
    headers = request.headers
    if site := headers.get("Sec-Fetch-Site"):
        follows_link = request.method == "GET" and headers.get("Sec-Fetch-Dest") == "document"
        foreign = site not in ("same-origin", "none") and not follows_link
    else:  # browsers send the header above only over HTTPS and to localhost
        origin = headers.get("Origin")
        foreign = origin is not None and host_and_port(origin) != _own_host_and_port()
    if foreign:
        raise Forbidden(
            "Requests from the pages of another site are refused."
            " A proxy in front of this server must pass on Host as it is, with its port."
        )
