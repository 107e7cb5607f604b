"""The search for shops with resources, loads or longest waits: annealing the order of a list."""
