from shopsched.solver_ext.tools.arrays import Indices, Ticks

def trip_ranges(
    table: Ticks, option_first: Indices, location: Indices, before: Indices, after: Indices
) -> tuple[Ticks, Ticks, Ticks]: ...
