"""The `shopsched` command with a solver that crashes or hangs on requests of certain names."""

import os
import resource
import signal
import threading

from shopsched.services.cli.main import main
from shopsched.worker import attempt, search

solve = search.solve


def poisoned_solve(request, **options):
    if request.name == "segfault":
        os.kill(os.getpid(), signal.SIGSEGV)
    if request.name == "hang":
        attempt.OVERDUE_SECONDS, attempt.STUCK_SECONDS = 0, 0.1  # in this child, which will die
        threading.Event().wait()
    if request.name == "exception":
        raise RuntimeError(f"with the secret {os.environ.get('SHOPSCHED_BROKER_URL')}")
    return solve(request, **options)


search.solve = poisoned_solve  # in each child too, which imports this file anew

if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    main()
