"""Repair of conflicts in a plan that is too short, for the makespan of large shops."""
