"""The manual's examples, so that tests can run them as they are written."""

import re
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    text = (DOCS / page).read_text("utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.DOTALL | re.MULTILINE)


def block_with(words, page="operations.md", language="sh"):
    (block,) = (block for block in blocks(page, language) if words in block)
    return block
