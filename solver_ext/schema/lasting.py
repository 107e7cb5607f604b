"""The limits of a plan that lives on, as a shop's does."""

from dataclasses import asdict

from shopsched.solver_ext.schema.limits import Limits


class LastingLimits(Limits):
    """A request may then have no jobs, or none with the due date that its objective needs."""

    @classmethod
    def of(cls, limits: Limits) -> "LastingLimits":
        return cls(**asdict(limits))
