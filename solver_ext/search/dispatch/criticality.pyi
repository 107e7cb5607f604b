from shopsched.solver_ext.plan.graph import Graph
from shopsched.solver_ext.tools.arrays import Reals

def delay_costs(graph: Graph, own_cost: Reals, softness: float) -> Reals: ...
