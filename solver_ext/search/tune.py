from types import SimpleNamespace

from shopsched.solver_ext.kernels.proposals import KNOBS

T = SimpleNamespace(
    tenure=4, tenure_ratio=0.5, spread=1.0, machine_tenure=10, load_weight=0.5,
    hot=0.3, cold=0.02, child=100, size=1.0, spacing=0.5, first=1.0, reheat=1.0,
)
KNOBS[:15] = [0.05, 0.02, 0.35, 0.3, 1e9, 0.3, 0.3, 0.2, 1, 0.7, 3, 0.3, 0.4, 0.5, 0.5]
