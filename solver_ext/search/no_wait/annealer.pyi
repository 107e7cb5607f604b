from shopsched.solver_ext.search.no_wait.rigid_jobs import RigidJobs
from shopsched.solver_ext.search.reinsertion import Reinsertion
from shopsched.solver_ext.tools.arrays import Indices, Ticks

class RigidAnnealer(Reinsertion):
    def __init__(self, rigid: RigidJobs, fewest: int, most: int) -> None: ...
    def best_times(self) -> tuple[Indices, Ticks]: ...
