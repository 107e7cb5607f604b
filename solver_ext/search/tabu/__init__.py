"""Tabu search, for the makespan."""
