from shopsched.solver_ext.plan.graph import Graph
from shopsched.solver_ext.tools.arrays import Indices, Ticks

def leeway(graph: Graph) -> tuple[Ticks, Ticks, Indices, Ticks]: ...
