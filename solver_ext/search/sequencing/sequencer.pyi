import numpy as np

from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.plan.serial.builder import Builder
from shopsched.solver_ext.plan.values import Allowance, Plan
from shopsched.solver_ext.search.sequencing.pieces import Pieces
from shopsched.solver_ext.search.sequencing.policy import Moves
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import Ticks

ENTRY: np.dtype[np.void]

class Sequencer:
    def __init__(
        self,
        shop: Shop,
        builder: Builder,
        pieces: Pieces,
        least_hold: Ticks,
        goal: Goal,
        moves: Moves,
    ) -> None: ...
    def restart(self, entries: np.ndarray, window: int, temperature: float, seed: int) -> None: ...
    def run_on(self, allowance: Allowance, begin: float, end: float) -> int: ...
    def result(self) -> tuple[np.ndarray, Plan]: ...
