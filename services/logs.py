"""The log: one JSON object a line on standard error, with no secret in it."""

import json
import logging
import re
from datetime import UTC, datetime

from shopsched.services.settings import Settings

_FIELDS = ("run", "trial", "shop", "client")
_CHANCE_LENGTH = 4  # so short a secret occurs within words by chance, which are left readable
_WORD_EDGE = r"(?:(?<![^\W_])|(?![^\W_]))"


class JsonFormatter(logging.Formatter):
    def __init__(self, secrets: list[str]) -> None:
        super().__init__()
        self._secrets = secrets

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "process": record.process,
            "message": redact(record.getMessage(), self._secrets),
        }
        entry |= {name: getattr(record, name) for name in _FIELDS if hasattr(record, name)}
        if record.exc_info:
            entry["exception"] = redact(self.formatException(record.exc_info), self._secrets)
        return json.dumps(entry)


def redact(text: str, secrets: list[str]) -> str:
    for secret in sorted(secrets, key=len, reverse=True):  # one may contain another
        edge = _WORD_EDGE if len(secret) <= _CHANCE_LENGTH else ""
        text = re.sub(edge + re.escape(secret) + edge, "***", text)
    return text


def configure_logging(settings: Settings) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter(settings.secrets()))
    libraries = "DEBUG" if settings.log_level == "DEBUG" else "WARNING"
    logging.basicConfig(handlers=[handler], level=libraries, force=True)
    logging.getLogger("shopsched").setLevel(settings.log_level)
    logging.captureWarnings(True)
