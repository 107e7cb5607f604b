"""How much searching there is to do, and how much of it is done.

Effort is always stated in seconds. A timed budget reads them from the clock. A counted one turns
them into steps at a nominal speed, so that the search does not depend on the machine.
"""

import math
import time

from shopsched.solver_ext.plan.values import Allowance
from shopsched.solver_ext.search.trial import Trial

ENDLESS = 2**62


class Budget:
    def __init__(self, trial: Trial, *, speed: float, threads: int, useful: float) -> None:
        """`speed` is in steps a second on one thread; past `useful` seconds nothing is gained."""
        self._trial = trial
        self._threads = threads
        self._began = time.monotonic()
        self._counted = 0.0
        self._done_before = trial.fraction
        allowed = max(0.0, trial.seconds_left)
        if trial.iterations is None:
            planned, self.timed = useful, allowed < 4 * useful
        else:
            planned = min(useful, self._steps_left / (speed * threads))
            # Pacing by a count that is far out of reach would leave the search just begun.
            self.timed = allowed < planned / 3
        self.seconds = min(planned, allowed) if self.timed else planned

    @property
    def spent(self) -> float:
        return time.monotonic() - self._began if self.timed else self._counted

    @property
    def left(self) -> float:
        if self._trial.interrupted or self._steps_left < self._threads:
            return 0.0
        return max(0.0, self.seconds - self.spent)

    def allowance(self, seconds: float, speed: float) -> Allowance:
        """For one time slice of each thread, at a nominal `speed`."""
        steps = self._steps_left // self._threads
        if self.timed:
            return Allowance(steps, seconds, True)
        planned = math.ceil(seconds * speed)
        return Allowance(min(steps, planned), self._trial.seconds_left, False)

    def charge(self, seconds: float, steps: int) -> None:
        self._counted += seconds
        done = self.spent / self.seconds if self.seconds > 0 else 1.0
        self._trial.advance(steps, self._done_before + (1 - self._done_before) * done)

    @property
    def _steps_left(self) -> int:
        return max(0, min(self._trial.iterations or ENDLESS, ENDLESS) - self._trial.evaluations)
