"""The planner's pages. They are shells that hold no data: their scripts call the API."""

import io
import re
from importlib.resources import files

from flask import Blueprint, Response, abort, render_template, request, send_file, url_for

from shopsched.services.api.access import public
from shopsched.services.api.documents import Input
from shopsched.services.api.inputs import parse_query
from shopsched.services.api.lookup import load_plan
from shopsched.services.formats.gantt.chart import chart_of
from shopsched.services.formats.gantt.legend import KEYS, swatch_svg
from shopsched.services.formats.template import template_xlsx
from shopsched.services.web.form import EXAMPLES, KEEPING, OBJECTIVES, SHOP_PAGES, further_options
from shopsched.solver_ext.tools.collector import collector_paused

CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'"
)

pages = Blueprint(
    "pages",
    __name__,
    template_folder="templates",
    static_folder="static",
    static_url_path="/assets",
)


@pages.after_request
def restrict(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = CONTENT_SECURITY_POLICY
    return response


@pages.get("/")
@public
def home() -> str:
    return render_template(
        "home.html", examples=EXAMPLES, objectives=OBJECTIVES, options=further_options()
    )


@pages.get("/sign-in")
@public
def sign_in() -> str:
    """Leads on to one of our pages or else home, so that no link can send a reader elsewhere."""
    wanted = request.args.get("next", "")
    is_ours = re.fullmatch(r"/(runs|shops)/[\w%][\w%.@-]*(/[a-z-]+)?(\?[\w%&=+.*-]*)?", wanted)
    return render_template("sign-in.html", next_page=wanted if is_ours else url_for(".home"))


def _with_plan(template: str, **values: object) -> str:
    """A page that may hold the chart, and the forms that change it."""
    return render_template(
        template,
        legend=[(feature, key.label, swatch_svg(key)) for feature, key in KEYS.items()],
        keeping=KEEPING,
        keeping_titles={name: choice.title for name, choice in KEEPING.items()},
        objectives=OBJECTIVES,
        options=further_options(),
        **values,
    )


@pages.get("/shops/<name>", defaults={"page": "shop"})
@pages.get("/shops/<name>/<page>")
@public
def shop(name: str, page: str) -> str:
    if page not in SHOP_PAGES:
        abort(404)
    return _with_plan(f"{page}.html", name=name, page=page, tabs=SHOP_PAGES)


@pages.get("/shops/<name>/work-list")
@public
def shop_work_list(name: str) -> str:
    return render_template("work-list.html", name=name)


@pages.get("/runs/<run_id>")
@public
def run(run_id: str) -> str:
    return _with_plan("run.html", run_id=run_id)


@pages.get("/runs/<run_id>/work-list")
@public
def work_list(run_id: str) -> str:
    return render_template("work-list.html", run_id=run_id)


class ChartQuery(Input):
    until: float | None = None


@pages.get("/runs/<run_id>/chart")
def chart(run_id: str) -> Response:
    """What the run's page draws. It is no part of the API, and may change with the page."""
    until = parse_query(ChartQuery).until
    with collector_paused():
        shop, schedule = load_plan(run_id)
        if until is not None and schedule.operations:  # a far later end would squeeze it flat
            starts, ends = zip(*((row.start, row.end) for row in schedule.operations), strict=True)
            until = min(until, max(ends) + 2 * (max(ends) - min(starts)))
        return Response(chart_of(shop, schedule, until).to_json(), mimetype="application/json")


@pages.get("/assets/template.xlsx")
@public
def template() -> Response:
    return send_file(io.BytesIO(template_xlsx()), as_attachment=True, download_name="shop.xlsx")


@pages.get("/assets/examples/<name>.json")
@public
def example(name: str) -> Response:
    if name not in EXAMPLES:
        abort(404)
    content = (files("shopsched.examples") / f"{name}.json").read_bytes()
    return Response(content, mimetype="application/json")
