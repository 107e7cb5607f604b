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
    session = Session(keys_required=bool(service().settings.keys), client=g.client or None)
    if g.role in ("read", "report"):
        session.role = g.role
    return answer(session.model_dump(exclude_unset=True))


@routes.post("")
@public
@describe({204: None}, body=SignIn, problems=[401])
def sign_in() -> Response:
    """Exchange a key for a cookie."""
    key = access.find_key(parse_body(SignIn).key.strip())
    if key is None:
        raise access.unauthorized("That key is not known here.")
    response = no_content()
    response.set_cookie(
        COOKIE,
        access.cookie_for(key),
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
