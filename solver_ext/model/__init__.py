"""Requests, schedules, and the translation between them and the kernels' arrays."""
