"""Annealing in sweeps through time, for the makespan of large shops."""
