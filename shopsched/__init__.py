"""Job-shop scheduling. The names listed here are the whole public Python surface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shopsched.services.client import Client, Run, ServiceError
    from shopsched.services.formats.options import ReadOptions
    from shopsched.solver_ext.decoding import decode
    from shopsched.solver_ext.model.checker import Verdict, check
    from shopsched.solver_ext.model.faults import InvalidRequest
    from shopsched.solver_ext.model.limits import Limits
    from shopsched.solver_ext.model.parsing import parse_request
    from shopsched.solver_ext.model.request import Request
    from shopsched.solver_ext.model.schedule import Schedule
    from shopsched.solver_ext.result import Progress, Result
    from shopsched.solver_ext.solve import solve

__all__ = [
    "Client",
    "InvalidRequest",
    "Limits",
    "Progress",
    "ReadOptions",
    "Request",
    "Result",
    "Run",
    "Schedule",
    "ServiceError",
    "Verdict",
    "check",
    "decode",
    "parse_request",
    "solve",
]

# Imported on first use, so that the command line starts without NumPy and pydantic.
_MODULES = {
    "Client": "services.client",
    "InvalidRequest": "solver_ext.model.faults",
    "Limits": "solver_ext.model.limits",
    "Progress": "solver_ext.result",
    "ReadOptions": "services.formats.options",
    "Request": "solver_ext.model.request",
    "Result": "solver_ext.result",
    "Run": "services.client",
    "Schedule": "solver_ext.model.schedule",
    "ServiceError": "services.client",
    "Verdict": "solver_ext.model.checker",
    "check": "solver_ext.model.checker",
    "decode": "solver_ext.decoding",
    "parse_request": "solver_ext.model.parsing",
    "solve": "solver_ext.solve",
}


def __dir__() -> list[str]:
    return __all__


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'shopsched' has no attribute {name!r}")
    return getattr(import_module(f"shopsched.{_MODULES[name]}"), name)
