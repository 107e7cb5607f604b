"""Simulated annealing, for every objective."""
