"""Who may call: API keys, the planner's cookie, and the guards against other sites' pages."""

import hashlib
import hmac
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from flask import current_app, g, request
from itsdangerous import BadData, URLSafeTimedSerializer
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Forbidden, Unauthorized

from shopsched.services.api.context import service
from shopsched.services.api.hosts import host_and_port, is_loopback

ANONYMOUS = ""  # the one client of a server with no keys; no key can have this name
COOKIE = "shopsched_session"
COOKIE_SECONDS = 14 * 86400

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
    if not service().settings.api_keys:
        if request.blueprint != "health":  # a load balancer asks by the machine's address
            _refuse_foreign_host()
        _refuse_cross_site()
        g.client = ANONYMOUS
    elif scheme.lower() == "bearer":  # which no page of another site can make a browser send
        g.client = client_for_key(key.strip())
    else:
        _refuse_cross_site()
        g.client = _client_for_cookie(request.cookies.get(COOKIE, ""))
    endpoint = request.endpoint or ""
    is_open = endpoint.endswith(".static") or is_public(current_app.view_functions.get(endpoint))
    if g.client is None and not is_open:
        raise unauthorized("Send a valid key, as the header Authorization: Bearer KEY.")


def unauthorized(detail: str) -> Unauthorized:
    return Unauthorized(detail, www_authenticate=WWWAuthenticate("bearer", {"realm": "shopsched"}))


def client_for_key(key: str) -> str | None:
    given = key.encode(errors="replace")
    for client, secret in service().settings.api_keys.items():
        if hmac.compare_digest(given, secret.get_secret_value().encode()):
            return client
    return None


def cookie_for(client: str) -> str:
    return _signer(client).dumps(client)


def _signer(client: str) -> URLSafeTimedSerializer:
    """The cookie is signed with the client's key: it holds no secret, and ends with the key."""
    key = service().settings.api_keys[client].get_secret_value()
    return URLSafeTimedSerializer(key, salt=COOKIE, signer_kwargs={"digest_method": hashlib.sha256})


def _client_for_cookie(cookie: str) -> str | None:
    for client in service().settings.api_keys if cookie else ():
        with suppress(BadData):
            _signer(client).loads(cookie, max_age=COOKIE_SECONDS)
            return client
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
