"""Prometheus metrics. Those of runs come from the database, so every API process agrees."""

import os
import secrets
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from flask import Blueprint, Response, g, request
from prometheus_client import CollectorRegistry, Histogram, generate_latest, values
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from shopsched.services.api.context import service
from shopsched.services.api.openapi import describe
from shopsched.services.runs.census import take_census

routes = Blueprint("metrics", __name__)

_FOLDER = "PROMETHEUS_MULTIPROC_DIR"
_QUANTILES = (0.5, 0.9, 0.99)
_LATENCY = Histogram(
    "shopsched_http_request_seconds",
    "Time taken to answer; long polls are left out.",
    ["endpoint", "status"],
    registry=None,
)


def share_between_processes() -> Path:
    """Have each process count in a file of its own, in the folder that is returned."""
    folder = Path(tempfile.mkdtemp(prefix="shopsched-metrics-"))
    names: dict[int, str] = {}

    def name_of_this_process() -> str:
        """A new name makes the library open a new file, which it must once a cleaner has been."""
        process = os.getpid()
        if not (folder / f"histogram_{names.get(process)}.db").exists():
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            names[process] = secrets.token_hex(8)
        return names[process]

    os.environ[_FOLDER] = str(folder)
    values.ValueClass = values.MultiProcessValue(name_of_this_process)  # type: ignore[no-untyped-call]
    return folder


@routes.before_app_request
def start_timer() -> None:
    g.started = time.perf_counter()


@routes.after_app_request
def record_latency(response: Response) -> Response:
    if "wait" not in request.args:
        seconds = time.perf_counter() - g.started
        with suppress(OSError):  # no answer may fail for want of a place to count it
            _LATENCY.labels(request.endpoint or "none", response.status_code).observe(seconds)
    return response


@routes.get("/metrics")
@describe({200: "text/plain"})
def get_metrics() -> Response:
    """Get the metrics, in Prometheus's text format."""
    registry = CollectorRegistry()
    registry.register(RunsCollector())
    if Path(os.environ.get(_FOLDER, os.devnull)).is_dir():
        MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    else:
        registry.register(_LATENCY)
    return Response(generate_latest(registry), content_type="text/plain; version=0.0.4")


class RunsCollector(Collector):
    def collect(self) -> Iterator[Metric]:
        with service().database.reading() as db:
            census = take_census(db)
        yield GaugeMetricFamily("shopsched_queue_depth", "Queued trials.", census.queued_trials)
        yield GaugeMetricFamily(
            "shopsched_queue_age_seconds", "Age of the oldest queued trial.", census.queue_age
        )
        yield GaugeMetricFamily("shopsched_live_workers", "Live workers.", census.live_workers)
        yield CounterMetricFamily(
            "shopsched_lost_leases", "Trials whose worker died or froze.", census.lost_leases
        )
        yield _counts("shopsched_runs", "Stored runs.", "status", census.runs.items())
        yield _counts("shopsched_shops", "Shops.", "state", census.shops.items())
        yield GaugeMetricFamily(
            "shopsched_replan_age_seconds", "Age of the oldest unfinished one.", census.pending_age
        )
        yield GaugeMetricFamily("shopsched_events", "Stored events.", census.events)
        yield GaugeMetricFamily(
            "shopsched_webhook_backlog", "Messages that are not yet delivered.", census.deliveries
        )
        yield _quantiles("shopsched_run_wait_seconds", "From accepted to started", census.waits)
        yield _quantiles("shopsched_run_seconds", "From accepted to ended", census.durations)


def _counts(name: str, meaning: str, label: str, counts: Iterable[tuple[str, int]]) -> Metric:
    family = GaugeMetricFamily(name, meaning, labels=[label])
    for value, count in counts:
        family.add_metric([value], count)
    return family


def _quantiles(name: str, meaning: str, seconds: list[float]) -> Metric:
    family = GaugeMetricFamily(name, f"{meaning}, over the latest runs.", labels=["quantile"])
    ordered = sorted(seconds)
    for quantile in _QUANTILES if ordered else ():
        family.add_metric([str(quantile)], ordered[int(quantile * len(ordered))])
    return family
