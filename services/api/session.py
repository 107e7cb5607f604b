"""Signing in and out, for the planner's pages."""

from flask import Blueprint, Response, g, request

from shopsched.services.api import access
from shopsched.services.api.access import COOKIE, COOKIE_SECONDS, public
from shopsched.services.api.context import service
from shopsched.services.api.documents import Session, SignIn
from shopsched.services.api.inputs import parse_body
from shopsched.services.api.openapi import describe
from shopsched.services.api.outputs import answer, no_content

routes = Blueprint("session", __name__, url_prefix="/session")


@routes.get("")
@public
@describe({200: Session})
def get_session() -> Response:
    """Say who is signed in."""
    keys_required = bool(service().settings.api_keys)
    return answer(Session(keys_required=keys_required, client=g.client or None))


@routes.post("")
@public
@describe({204: None}, body=SignIn, problems=[401])
def sign_in() -> Response:
    """Exchange a key for a cookie."""
    client = access.client_for_key(parse_body(SignIn).key.strip())
    if client is None:
        raise access.unauthorized("That key is not known here.")
    response = no_content()
    response.set_cookie(
        COOKIE,
        access.cookie_for(client),
        max_age=COOKIE_SECONDS,
        secure=request.is_secure or (request.origin or "").startswith("https:"),
        httponly=True,
        samesite="Lax",
    )
    return response


@routes.delete("")
@public
@describe({204: None})
def sign_out() -> Response:
    """Remove the cookie."""
    response = no_content()
    response.delete_cookie(COOKIE, httponly=True, samesite="Lax")
    return response
