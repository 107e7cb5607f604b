import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_manuals_commands_work(server, tmp_path):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "api.md").read_text(), re.S)
    script = "".join(blocks).replace("http://127.0.0.1:8000", server.url)
    script = script.replace("curl ", "curl --fail-with-body --noproxy '*' ")
    for folder in ("examples", "tests"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    result = subprocess.run(["sh", "-ec", script], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    assert (tmp_path / "plan.svg").read_text().rstrip().endswith("</svg>")
    rescheduled = server.api.json("/v1/runs")["runs"][0]
    assert rescheduled["parent"]
    server.api.cancel(rescheduled["id"])
