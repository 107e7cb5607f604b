from collections.abc import Sequence

import numpy as np

from shopsched.solver_ext.tools.arrays import Indices, Ticks

_Columns = Sequence[np.ndarray]

def earliest_times(
    order: Indices,
    fixed_times: Sequence[Ticks],
    *,
    operations: _Columns,
    arcs: _Columns,
    options: _Columns,
    lots: _Columns,
    hours: _Columns,
) -> tuple[Ticks, Ticks, Ticks]: ...
