"""Amounts in kilograms, litres, metres or pieces."""

from typing import NamedTuple

from shopsched.services.formats.sheets.vocabulary.terms import MEASURES


class Amount(NamedTuple):
    number: float
    unit: str | None = None

    def to(self, unit: str | None) -> float | None:
        """None if the two units measure different things. With no unit, any will do."""
        if None in (unit, self.unit) or unit == self.unit:
            return self.number
        own, other = MEASURES.get(self.unit or ""), MEASURES.get(unit or "")
        if not (own and other and own[0] == other[0]):
            return None
        return float(f"{self.number * own[1] / other[1]:.12g}")
