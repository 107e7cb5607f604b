"""Makespan where machines block: whole jobs are taken out, and put back at their best places."""
