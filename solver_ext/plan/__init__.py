"""A plan as a graph of operations: editing it, timing it and pricing it."""
