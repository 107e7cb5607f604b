"""The service's settings, read from `SHOPSCHED_*` environment variables."""

import logging
import re
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal, NamedTuple
from urllib.parse import parse_qsl, unquote, urlsplit

from pydantic import Field, SecretStr, ValidationInfo, field_validator
from pydantic_settings import (
    BaseSettings,
    EnvSettingsSource,
    NoDecode,
    PydanticBaseSettingsSource,
    SettingsConfigDict,
    SettingsError,
)

from shopsched.solver_ext.schema.limits import Limits

log = logging.getLogger(__name__)

QUOTING_HINT = (
    "Shells and Compose's .env take $ for the start of a variable, unless the value stands in"
    " single quotes: SHOPSCHED_API_KEYS='name:…'"
)

_KEYS = ("shopsched_api_keys", "shopsched_read_keys", "shopsched_report_keys")
_SECRETS = (*_KEYS, "shopsched_database_url", "shopsched_broker_url")
_CERTIFICATE_RULES = ("required", "optional", "none", "CERT_REQUIRED", "CERT_OPTIONAL", "CERT_NONE")
_KEY_ENTRY = re.compile(r"([\w.@-]{1,64}):([!-~]+)")
_URL_PASSWORD = re.compile(r"://[^:/@]*:(.+)@|[?&]password=([^&]+)")


Role = Literal["full", "read", "report"]
_Keys = Annotated[list[tuple[str, SecretStr]], NoDecode]
_Hosts = Annotated[frozenset[str], NoDecode]


class Key(NamedTuple):
    client: str
    secret: SecretStr
    role: Role


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="SHOPSCHED_",
        env_nested_delimiter="_",
        env_nested_max_split=1,
        env_ignore_empty=True,
        hide_input_in_errors=True,
        allow_inf_nan=False,
        frozen=True,
    )

    data_dir: Path = Path("shopsched-data")
    database_url: SecretStr | None = None
    broker_url: SecretStr | None = None
    lease_seconds: float = Field(20, ge=1)
    retention_days: float | None = Field(None, gt=0, le=36_500)
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"

    api_keys: _Keys = []
    read_keys: _Keys = []
    report_keys: _Keys = []
    allow_anonymous: bool = False
    published_on: str | None = None
    allowed_hosts: _Hosts = frozenset()
    webhook_hosts: _Hosts = frozenset()

    max_queued_runs: int = Field(1000, gt=0)
    max_shops: int = Field(100, gt=0)
    limit: Limits = Limits()

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        assert isinstance(env_settings, EnvSettingsSource)
        env_settings.env_vars = _without_stray_keys(_with_files_read(env_settings.env_vars))
        return init_settings, env_settings

    @field_validator("api_keys", "read_keys", "report_keys", mode="before")
    @classmethod
    def _split_keys(cls, value: object, info: ValidationInfo) -> object:
        if not isinstance(value, str):
            return value
        keys = []
        earlier = [*info.data.get("api_keys", ()), *info.data.get("read_keys", ())]
        taken = {key.get_secret_value() for _, key in earlier}
        for position, entry in enumerate(re.split(r",\s*|\n\s*", value.strip()), start=1):
            match = _KEY_ENTRY.fullmatch(entry.strip())
            if not match:
                raise ValueError(f"entry {position} is not of the form name:key. {QUOTING_HINT}")
            if match[2] in taken:
                raise ValueError(f"entry {position} repeats a key")
            taken.add(match[2])
            keys.append((match[1], match[2]))
        return keys

    @field_validator("allowed_hosts", "webhook_hosts", mode="before")
    @classmethod
    def _split_hosts(cls, value: object) -> object:
        return value.lower().replace(",", " ").split() if isinstance(value, str) else value

    @field_validator("limit")
    @classmethod
    def _positive_limits(cls, limits: Limits) -> Limits:
        if names := [name.upper() for name, value in asdict(limits).items() if not value > 0]:
            raise ValueError(f"{', '.join(names)} must be above 0")
        return limits

    @field_validator("database_url")
    @classmethod
    def _known_database(cls, url: SecretStr | None) -> SecretStr | None:
        return _with_scheme(url, "postgresql", "postgresql+psycopg", "postgres", "sqlite")

    @field_validator("broker_url")
    @classmethod
    def _known_broker(cls, url: SecretStr | None) -> SecretStr | None:
        url = _with_scheme(url, "redis", "rediss")
        options = dict(parse_qsl(urlsplit(url.get_secret_value()).query)) if url else {}
        if options.get("ssl_cert_reqs", "required") not in _CERTIFICATE_RULES:
            raise ValueError("ssl_cert_reqs must be required, optional or none")
        if "ssl_ca_certs" in options and not Path(options["ssl_ca_certs"]).is_file():
            raise ValueError("ssl_ca_certs names no file")
        return url

    @property
    def keys(self) -> list[Key]:
        return [
            *(Key(*entry, "full") for entry in self.api_keys),
            *(Key(*entry, "read") for entry in self.read_keys),
            *(Key(*entry, "report") for entry in self.report_keys),
        ]

    def secrets(self) -> list[str]:
        """Every key and password, for the log to leave out."""
        found = [key.secret.get_secret_value() for key in self.keys]
        for url in filter(None, [self.database_url, self.broker_url]):
            for match in _URL_PASSWORD.finditer(url.get_secret_value()):
                password = match[1] or match[2]
                found += [password, unquote(password)]
        return found


def _with_files_read(variables: Mapping[str, str | None]) -> dict[str, str | None]:
    """As with Docker's official images, `X_FILE` names a file that holds the value of `X`."""
    variables = dict(variables)
    for name in _SECRETS:
        if path := variables.pop(f"{name}_file", None):
            setting = f"{name.upper()}_FILE"
            if variables.get(name):
                raise SettingsError(f"Set {name.upper()} or {setting}, but not both.")
            try:  # the path stays out of messages, since it may be the secret, misplaced
                variables[name] = Path(path).read_text("utf-8-sig", errors="replace").strip()
            except OSError as error:
                raise SettingsError(f"{setting}: cannot read it: {error.strerror}.") from None
            if not variables[name]:
                raise SettingsError(f"{setting}: the file is empty.")
    return variables


def _without_stray_keys(variables: dict[str, str | None]) -> dict[str, str | None]:
    """pydantic would take `SHOPSCHED_API_KEYS_ANYTHING` for a key."""
    for keys in _KEYS:
        for name in [name for name in variables if name.startswith(f"{keys}_")]:
            meant = keys.upper()
            fault = f"{name.upper()} is no setting: keys go in {meant} or {meant}_FILE."
            if not variables.get(keys):  # keys were meant, so do not serve without any
                raise SettingsError(fault)
            log.warning(fault)
            del variables[name]
    return variables


def _with_scheme(url: SecretStr | None, *schemes: str) -> SecretStr | None:
    if url is None:
        return None
    try:
        parts = urlsplit(url.get_secret_value())
        places = parts.netloc.rpartition("@")[2]
        for place in places.split(",") if parts.scheme.startswith("postgres") else [places]:
            _ = urlsplit(f"//{place}").port
    except ValueError:  # whose message may quote a piece of the password
        raise ValueError("it is no URL; percent-encode any / ? # [ ] in its password") from None
    if parts.scheme not in schemes:
        raise ValueError(f"it must begin with {' or '.join(f'{name}://' for name in schemes)}")
    if parts.scheme == "sqlite" and parts.path in ("", "/", "/:memory:"):
        raise ValueError("it must name a file, since several processes share the database")
    return url
