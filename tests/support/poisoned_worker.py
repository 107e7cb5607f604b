"""The `shopsched` command with a solver that crashes on requests of certain names."""

import os
import resource
import signal

from shopsched.services.cli.main import main
from shopsched.worker import search

solve = search.solve


def poisoned_solve(request, **options):
    if request.name == "segfault":
        os.kill(os.getpid(), signal.SIGSEGV)
    if request.name == "exception":
        raise RuntimeError(f"with the secret {os.environ.get('SHOPSCHED_BROKER_URL')}")
    return solve(request, **options)


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    search.solve = poisoned_solve
    main()
