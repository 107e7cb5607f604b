"""Benchmarks, each run as `python -m benchmarks.NAME`. They are not installed."""
