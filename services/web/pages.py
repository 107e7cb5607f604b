"""The planner's pages."""

from flask import Blueprint

pages = Blueprint(
    "pages",
    __name__,
    template_folder="templates",
    static_folder="static",
    static_url_path="/assets",
)


@pages.get("/")
def home() -> str:
    return "shopsched"
