"""Runs docs/integration.md, as it is written, against a real server."""

import os
import shutil
import subprocess

import pytest

from tests.support.manual import blocks

PAGE, ADDRESS = "integration.md", "http://127.0.0.1:8000"

pytestmark = pytest.mark.skipif(
    not (os.environ.get("CI") or (shutil.which("curl") and shutil.which("jq"))),
    reason="curl and jq are not both installed",
)


def test_the_walk_through_does_what_it_says(server, tmp_path):
    script = "".join(blocks(PAGE, "sh")).replace(ADDRESS, server.url)
    shell = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=240,
    )

    assert (shell.returncode, shell.stderr) == (0, ""), shell.stdout
    assert shell.stdout == "".join(blocks(PAGE, "text"))
    (program,) = blocks(PAGE, "python")
    exec(program.replace(ADDRESS, server.url), {})
    assert server.api.delete("/v1/shops/plant").status_code == 204
