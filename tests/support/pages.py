"""Looking at a run's page, and pointing at its chart."""

import base64
import io

import numpy as np
from PIL import Image
from playwright.sync_api import expect

# In pixels, for a chart with dates and with few rows, whose labels are short.
LABELS, MARGIN, AXIS, ROW = 64, 14, 46, 48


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


def place(page, time, row, length):
    """The point of the window at a time on a row, where the whole axis is `length` long."""
    page.locator("canvas").scroll_into_view_if_needed()
    box = page.locator("canvas").bounding_box()
    scale = (box["width"] - LABELS - 2 * MARGIN) / length
    return box["x"] + LABELS + MARGIN + time * scale, box["y"] + AXIS + (row + 0.5) * ROW
