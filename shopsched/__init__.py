"""Job-shop scheduling. The names listed here are the whole public Python surface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shopsched.services.client import Client, Run, ServiceError, Shop, ShopStatus
    from shopsched.services.formats.options import ReadOptions
    from shopsched.solver_ext.checker import Verdict, check
    from shopsched.solver_ext.decoding import decode
    from shopsched.solver_ext.replanning import reschedule
    from shopsched.solver_ext.result import Progress, Result
    from shopsched.solver_ext.schema.faults import InvalidRequest
    from shopsched.solver_ext.schema.limits import Limits
    from shopsched.solver_ext.schema.request import Request
    from shopsched.solver_ext.schema.schedule import Schedule
    from shopsched.solver_ext.solve import solve
    from shopsched.solver_ext.validation.parsing import parse_request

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
    "Shop",
    "ShopStatus",
    "Verdict",
    "check",
    "decode",
    "parse_request",
    "reschedule",
    "solve",
]

# Imported on first use, so that the command line starts without NumPy and pydantic.
_MODULES = {
    "Client": "services.client",
    "InvalidRequest": "solver_ext.schema.faults",
    "Limits": "solver_ext.schema.limits",
    "Progress": "solver_ext.result",
    "ReadOptions": "services.formats.options",
    "Request": "solver_ext.schema.request",
    "Result": "solver_ext.result",
    "Run": "services.client",
    "Schedule": "solver_ext.schema.schedule",
    "ServiceError": "services.client",
    "Shop": "services.client",
    "ShopStatus": "services.client",
    "Verdict": "solver_ext.checker",
    "check": "solver_ext.checker",
    "decode": "solver_ext.decoding",
    "parse_request": "solver_ext.validation.parsing",
    "reschedule": "solver_ext.replanning",
    "solve": "solver_ext.solve",
}


def __dir__() -> list[str]:
    return __all__


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'shopsched' has no attribute {name!r}")
    return getattr(import_module(f"shopsched.{_MODULES[name]}"), name)
