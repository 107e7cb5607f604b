"""The real command on a real terminal."""

import json
import os
import pty
import re
import select
import signal
import subprocess

import pytest

from shopsched import check, parse_request
from tests.support.processes import wait_until
from tests.support.shops import endless
from tests.support.stack import SHOPSCHED, clean_environment


@pytest.mark.parametrize("command", ["solve", "submit"])
def test_a_bar_shows_the_gap_and_ctrl_c_keeps_the_best(command, request, tmp_path):
    shop = tmp_path / "shop.json"
    shop.write_text(json.dumps(endless()))
    flags = ["--wait", "--url", request.getfixturevalue("server").url] * (command == "submit")
    screen, terminal = pty.openpty()
    shown = bytearray()

    def read_screen():
        if select.select([screen], [], [], 0)[0]:
            shown.extend(os.read(screen, 65_536))

    def has_ended():
        read_screen()  # or a slow stop would fill the terminal, and block on it
        return process.poll() is not None

    def shows_the_best():
        read_screen()
        return re.search(rb"best (\d+) \(lower bound \d+, gap \d+\.\d%\)", bytes(shown))

    printed = (tmp_path / "schedule.json").open("wb")
    process = subprocess.Popen(
        [SHOPSCHED, command, shop, "--json", *flags],
        stdout=printed,
        stderr=terminal,
        env=clean_environment() | {"TERM": "xterm", "COLUMNS": "100"},
        # A test run that was started in the background would hand down an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    try:
        best_shown = int(wait_until(shows_the_best)[1])
        process.send_signal(signal.SIGINT)
        wait_until(has_ended)
    finally:
        process.kill()
        printed.close()
        os.close(screen)
        os.close(terminal)
    assert process.returncode == 0
    schedule = json.loads((tmp_path / "schedule.json").read_bytes())
    assert check(parse_request(endless()), schedule).feasible
    assert schedule["objective"] <= best_shown
