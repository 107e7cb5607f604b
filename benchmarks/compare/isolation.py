"""Calls a function in a child process, so that no solver can hang or starve the benchmark."""

import gc
import multiprocessing
import os
import resource
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import TypeVar

T = TypeVar("T")

MEMORY = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
MEMORY_CAP = MEMORY * 2 // 3


class Failure(Exception):
    """A run gave no result, for the reason in the message."""


def isolated(function: Callable[[], T], seconds: float, *, fresh: bool = False) -> T:
    """The function's result. A `fresh` child is a new interpreter, and any other is a fork."""
    context = multiprocessing.get_context("spawn") if fresh else multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_answer, args=(function, sender), daemon=True)
    child.start()
    sender.close()
    try:
        if not receiver.poll(seconds):
            raise Failure(f"killed after {seconds:g} s")
        result: T | Failure = receiver.recv()
    except EOFError:
        child.join()
        raise Failure(f"crashed with status {child.exitcode}") from None
    finally:
        child.kill()
        child.join()
        receiver.close()
    if isinstance(result, Failure):
        raise result
    return result


def _answer(function: Callable[[], object], sender: Connection) -> None:
    gc.freeze()  # the parent's objects must not cost the child time
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    try:
        result = function()
    except MemoryError:
        result = Failure("out of memory")
    except Exception as error:
        result = Failure(f"{type(error).__name__}: {error}")
    sender.send(result)
