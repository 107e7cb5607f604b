"""The Flask application: the API and the planner's pages together."""

from collections.abc import Callable

from flask import Flask, Response

from shopsched.services.api import (
    capacity,
    comparing,
    health,
    inspections,
    metrics,
    readings,
    results,
    runs,
    session,
    shop_plans,
    shops,
    viewer,
    webhooks,
)
from shopsched.services.api.access import check_access
from shopsched.services.api.bodies import register_bodies
from shopsched.services.api.context import Service
from shopsched.services.api.problems import register_problems
from shopsched.services.settings import Settings
from shopsched.services.web.pages import pages

_PARTS = [metrics, runs, results, inspections, readings, comparing, capacity]
_PARTS += [shops, shop_plans, webhooks, session, health, viewer]
_DEFAULT_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def create_app(settings: Settings, is_stopping: Callable[[], bool] = lambda: False) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = settings.limit.body_bytes
    app.url_map.merge_slashes = False
    app.extensions["shopsched"] = Service(settings, is_stopping)
    for part in _PARTS:
        app.register_blueprint(part.routes)
    app.register_blueprint(pages)
    register_problems(app)
    app.before_request(check_access)
    register_bodies(app)
    app.after_request(_add_default_headers)
    return app


def _add_default_headers(response: Response) -> Response:
    for name, value in _DEFAULT_HEADERS.items():
        response.headers.setdefault(name, value)
    return response
