"""Routes, skipped jobs and shared machines: annealing of a list in which whole jobs come and go."""
