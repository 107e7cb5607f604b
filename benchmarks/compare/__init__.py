"""Runs shopsched beside its peers, and reports the results against their targets."""
