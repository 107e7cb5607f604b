"""Looking at a run's page, pointing at its chart, and changing its plan."""

import base64
import io

import numpy as np
from PIL import Image
from playwright.sync_api import expect

# In pixels, for a chart with dates and with few rows, whose labels are short.
LABELS, MARGIN, AXIS, ROW = 64, 14, 46, 48
LENGTH = 8


def visit(page, server, run_id):
    page.goto(f"{server.url}/runs/{run_id}")
    expect(page.locator("#gantt")).to_have_attribute("aria-busy", "false")


def picture(page):
    """The canvas's pixels after the next frame, by row, column and channel."""
    address = page.locator("canvas").evaluate(
        """async (canvas) => {
          await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
          return canvas.toDataURL();
        }"""
    )
    png = io.BytesIO(base64.b64decode(address.partition(",")[2]))
    return np.asarray(Image.open(png).convert("RGB"), int)


def painted(page, fill):
    """How many of the canvas's pixels have the colour."""
    return (picture(page) == list(bytes.fromhex(fill.colour[1:]))).all(axis=2).sum()


def place(page, time, row):
    """The point of the window at a time on a row, in a plan that ends at LENGTH."""
    page.locator("canvas").scroll_into_view_if_needed()
    box = page.locator("canvas").bounding_box()
    scale = (box["width"] - LABELS - 2 * MARGIN) / LENGTH
    return box["x"] + LABELS + MARGIN + time * scale, box["y"] + AXIS + (row + 0.5) * ROW


def drag(page, start, *ends, drop=True):
    page.mouse.move(*place(page, *start))
    page.mouse.down()
    for end in ends:
        page.mouse.move(*place(page, *end), steps=2)
    if drop:
        page.mouse.up()


def change(page, kind, **fields):
    """Fills in a form, whose fields are named by their labels."""
    page.locator("#changes").get_by_role("button", name=kind, exact=True).click()
    for label, value in fields.items():
        field = page.locator("#change").get_by_label(label.replace("_", " "), exact=True)
        is_list = field.evaluate("(field) => field.tagName") == "SELECT"
        (field.select_option if is_list else field.fill)(value)
    page.get_by_role("button", name="Add to the list").click()


def entries(page):
    return page.locator("#entries li")


def replan(page, server):
    """Returns the new run's request, and its schedule's rows by job and step."""
    with page.expect_navigation():
        page.get_by_role("button", name="Replan").click()
    expect(page.locator("#changes")).to_be_visible()
    child = page.url.rpartition("/")[2]
    rows = server.api.schedule(child)["operations"]
    places = {(r["job"], r["operation"]): (r["machine"], r["start"], r["end"]) for r in rows}
    return server.api.json(f"/v1/runs/{child}/request"), places
