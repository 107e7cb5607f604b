from abc import ABCMeta, abstractmethod

from shopsched.solver_ext.plan.values import Allowance
from shopsched.solver_ext.tools.arrays import Indices, Ticks

class Reinsertion(metaclass=ABCMeta):
    best_makespan: int
    def restart(self, seed: int) -> None: ...
    def run(self, allowance: Allowance, temperature: float, enough: int) -> int: ...
    @abstractmethod
    def best_times(self) -> tuple[Indices, Ticks]: ...
