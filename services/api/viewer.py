"""The OpenAPI document and Swagger UI, which is served from the installed package."""

from importlib.resources import files

from flask import Blueprint, Response, current_app

from shopsched.services.api.access import public
from shopsched.services.api.openapi import build_document
from shopsched.services.api.outputs import answer

routes = Blueprint(
    "viewer",
    __name__,
    static_folder=str(files("flask_openapi_swagger") / "templates" / "swagger"),
    static_url_path="/docs/assets",
)

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>shopsched API</title>
<link rel="icon" href="/docs/assets/images/swagger.svg">
<link rel="stylesheet" href="/docs/assets/css/swagger-ui.css">
<div id="viewer"></div>
<script src="/docs/assets/js/swagger-ui-bundle.js"></script>
<script src="/docs/start.js"></script>
</html>
"""
# Without `validatorUrl: null` the viewer sends the document's address to a site on the internet.
_START = 'SwaggerUIBundle({url: "/openapi.json", dom_id: "#viewer", validatorUrl: null});'
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:;"
    " frame-ancestors 'none'"
)


@routes.get("/openapi.json")
@public
def get_document() -> Response:
    return answer(build_document(current_app))


@routes.get("/docs")
@public
def get_page() -> Response:
    return Response(_PAGE, mimetype="text/html", headers={"Content-Security-Policy": _POLICY})


@routes.get("/docs/start.js")
@public
def get_start_script() -> Response:
    return Response(_START, mimetype="text/javascript")
