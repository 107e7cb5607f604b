"""The Celery worker: it runs trials, and sweeps up after workers that died."""
