"""A container's health check: succeeds if a worker on this host has lately reached the database."""

import socket
import sys

from shopsched.services.runs.database import Database
from shopsched.services.runs.queries import count_live_workers
from shopsched.services.settings import Settings

if __name__ == "__main__":
    with Database(Settings()).reading() as db:
        sys.exit(0 if count_live_workers(db, socket.gethostname()) else 1)
