import json
import logging
import re
from dataclasses import asdict
from pathlib import Path

import pytest
from pydantic import ValidationError
from pydantic_settings import SettingsError

from shopsched.services.logs import JsonFormatter, redact
from shopsched.services.runs.database import database_url
from shopsched.services.settings import Settings
from shopsched.solver_ext.schema.limits import Limits

DOCS = Path(__file__).parents[2] / "docs"


def test_settings_come_from_the_environment(monkeypatch):
    monkeypatch.setenv("SHOPSCHED_API_KEYS", "mes:one, planner:t:w:o")
    monkeypatch.setenv("SHOPSCHED_LIMIT_BODY_BYTES", "1000")
    monkeypatch.setenv("SHOPSCHED_RETENTION_DAYS", "")
    settings = Settings()
    assert keys_of(settings) == {"mes": "one", "planner": "t:w:o"}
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
        ("DATABASE_URL", "postgresql://a:hunter2@one:1,two:x/db"),
        ("BROKER_URL", "rediss://:hunter2@host?ssl_cert_reqs=yes"),
        ("BROKER_URL", "rediss://:hunter2@host?ssl_ca_certs=/no/such/file"),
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


def keys_of(settings):
    return {name: key.get_secret_value() for name, key in settings.api_keys}


def test_secrets_come_from_files(monkeypatch, tmp_path):
    secrets = {
        "API_KEYS": "\ufeffmes:one\r\n\r\nplanner:two,\nerp:three\n",
        "DATABASE_URL": "postgresql://a:four@one:1,[::1]/db\n",
        "BROKER_URL": "redis://:five@host\n",
    }
    for name, text in secrets.items():
        (tmp_path / name).write_text(text, "utf-8")
        monkeypatch.setenv(f"SHOPSCHED_{name}_FILE", str(tmp_path / name))
        monkeypatch.setenv(f"SHOPSCHED_{name}", "")  # as the compose file leaves it
    settings = Settings()
    assert keys_of(settings) == {"mes": "one", "planner": "two", "erp": "three"}
    assert set(settings.secrets()) == {"one", "two", "three", "four", "five"}
    url = database_url(settings)
    assert (url.password, url.query["host"], url.query["port"]) == ("four", "one,::1", "1,5432")


@pytest.mark.parametrize(
    ("variables", "words"),
    [
        ({"API_KEYS_FILE": "mes:hunter2"}, "cannot read it"),
        ({"API_KEYS_FILE": "/dev/null"}, "is empty"),
        ({"API_KEYS_FILE": "/dev/null", "API_KEYS": "mes:hunter2"}, "not both"),
        ({"API_KEYS_PATH": "hunter2"}, "SHOPSCHED_API_KEYS_PATH is no setting"),
        ({"api_keys__file": "hunter2"}, "is no setting"),
    ],
)
def test_keys_that_were_meant_never_leave_the_server_open(monkeypatch, variables, words):
    for name, value in variables.items():
        monkeypatch.setenv(f"SHOPSCHED_{name}", value)
    with pytest.raises(SettingsError, match=words) as refusal:
        Settings()
    assert "hunter2" not in str(refusal.value)


def test_no_other_spelling_becomes_a_key(monkeypatch):
    monkeypatch.setenv("SHOPSCHED_API_KEYS", "mes:one")
    monkeypatch.setenv("SHOPSCHED_API_KEYS_OLD", "two")
    assert keys_of(Settings()) == {"mes": "one"}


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
    table = (DOCS / "rules.md").read_text("utf-8").partition("\n## Limits\n")[2]
    stated = dict(re.findall(r"^\| `([a-z_]+)` \| (.+?) \|", table, re.M))
    assert stated == {name: f"{value:,.0f}" for name, value in asdict(Limits()).items()}


def test_a_very_short_secret_is_blanked_out_only_as_a_word_of_its_own():
    assert redact("a worker's key mes:k, xhunter2x", ["k", "hunter2"]) == (
        "a worker's key mes:***, x***x"
    )
