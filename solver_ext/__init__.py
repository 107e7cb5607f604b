"""The scheduling library. It knows nothing of Flask, SQL or Celery."""
