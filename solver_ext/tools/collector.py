"""Keeps the garbage collector out of the way of bulk work."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_BULK = 100_000


@contextmanager
def collector_paused() -> Iterator[None]:
    """Making 100,000 objects that all stay alive takes twice as long if it keeps visiting them.

    Where threads overlap, the one that paused it resumes it.
    """
    was_enabled = gc.isenabled()
    if was_enabled:
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if gc.get_count()[0] > _BULK and not gc.get_freeze_count():
                # This makes them all old at a stroke, where aging would visit each twice.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
