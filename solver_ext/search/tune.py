from types import SimpleNamespace

from shopsched.solver_ext.kernels.proposals import KNOBS

T = SimpleNamespace(
    tenure=6, tenure_ratio=0.5, share=0.35, tfirst=0.02, starved=100, probe=0.04, half=300, afirst=0.3, astarved=1000, machine_tenure=10, load_weight=0.2,
    hot=2.5, cold=0.4, slope=0.3, sharp=0.3, maxheat=0.15, countheat=0.1, least=12, aleast=12, achild=150, asize=1.0, child=50, size=0.6, spacing=0.5, first=1.0, reheat=1.5,
)
KNOBS[15:20] = [.1,0,0,.5,.5]
KNOBS[:15] = [0.01, 0.15, 0.35, 0.3, 1e9, 0.3, 0.3, 0.2, 1, 0.7, 3, 0.3, 0.4, 0.5, 0.5]
