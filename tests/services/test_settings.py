import json
import logging
import re
from dataclasses import asdict
from pathlib import Path

import pytest
from pydantic import ValidationError

from shopsched.services.logs import JsonFormatter
from shopsched.services.settings import Settings
from shopsched.solver_ext.schema.limits import Limits

DOCS = Path(__file__).parents[2] / "docs"


def test_settings_come_from_the_environment(monkeypatch):
    monkeypatch.setenv("SHOPSCHED_API_KEYS", "mes:one, planner:t:w:o")
    monkeypatch.setenv("SHOPSCHED_LIMIT_BODY_BYTES", "1000")
    monkeypatch.setenv("SHOPSCHED_RETENTION_DAYS", "")
    settings = Settings()
    keys = {name: key.get_secret_value() for name, key in settings.api_keys.items()}
    assert keys == {"mes": "one", "planner": "t:w:o"}
    assert (settings.limit, settings.retention_days) == (Limits(body_bytes=1000), None)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("API_KEYS", "hunter2"),
        ("API_KEYS", "mes:"),
        ("API_KEYS", "a:hunter2,b:hunter2"),
        ("API_KEYS", " "),
        ("DATABASE_URL", "postgresql://a:hunter2/x@host/db"),
        ("DATABASE_URL", "sqlite://"),
        ("BROKER_URL", "amqp://a:hunter2@host"),
        ("LIMIT_OPERATIONS", "0"),
        ("LEASE_SECONDS", "inf"),
        ("RETENTION_DAYS", "9999999"),
    ],
)
def test_a_bad_setting_is_refused_without_being_quoted(monkeypatch, name, value):
    monkeypatch.setenv(f"SHOPSCHED_{name}", value)
    with pytest.raises(ValidationError) as refusal:
        Settings()
    assert "hunter2" not in str(refusal.value)


def test_the_log_leaves_secrets_out():
    settings = Settings(
        api_keys='mes:k"ey',
        database_url="postgresql://host/db?password=first",
        broker_url="redis://:sec%2Fond@host",
    )
    record = logging.makeLogRecord({"msg": 'k"ey first sec%2Fond sec/ond', "run": "1f"})
    entry = json.loads(JsonFormatter(settings.secrets()).format(record))
    assert (entry["message"], entry["run"]) == ("*** *** *** ***", "1f")


def test_the_manual_has_every_setting():
    stated = re.findall(r"^\| `([A-Z_]+)` \|", (DOCS / "operations.md").read_text("utf-8"), re.M)
    assert set(stated) == {name.upper() for name in Settings.model_fields} - {"LIMIT"}


def test_the_manual_has_the_right_limits():
    table = (DOCS / "request.md").read_text("utf-8").partition("\n## Limits\n")[2]
    stated = dict(re.findall(r"^\| `([a-z_]+)` \| (.+?) \|", table, re.M))
    assert stated == {name: f"{value:,.0f}" for name, value in asdict(Limits()).items()}
