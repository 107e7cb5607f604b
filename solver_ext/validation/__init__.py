"""Finds all that is wrong with a request."""
