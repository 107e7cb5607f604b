"""Requests to try."""
