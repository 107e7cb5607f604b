"""What becomes of a process whose parent is killed outright."""

import signal
from contextlib import suppress

from billiard.util import set_pdeathsig  # Celery's own sets SIGKILL, whatever it is given


def stop_with_parent() -> None:
    """Have Linux send this process SIGTERM then, so that it can still hand its work back."""
    with suppress(OSError):  # on any other system
        set_pdeathsig(signal.SIGTERM)
