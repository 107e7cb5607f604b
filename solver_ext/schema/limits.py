"""How much one request may ask for."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Limits:
    # Whoever reads a document's bytes enforces these three.
    body_bytes: int = 128 * 2**20
    unpacked_bytes: int = 256 * 2**20  # of a workbook
    nesting: int = 16

    operations: int = 1_000_000
    alternatives: int = 2_000_000  # of all operations together, with one for each station
    arcs: int = 5_000_000  # pairs of operations of which one waits for the other
    machines: int = 20_000  # stations included
    resources: int = 20_000
    setup_entries: int = 10_000_000  # the sum over stations of (families in `changes`) squared
    time_value: float = 1e12  # in time units
    calendar_days: int = 36_525  # how far from `now` work on weekly shifts may reach
    calendar_shifts: int = 5_000_000  # the shifts of all machines over that reach
    time_limit: float = 3600  # seconds
    population_size: int = 10_000
    genes: int = 200_000_000  # population_size times operations
    replications: int = 100
    threads: int = 256
