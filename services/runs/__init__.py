"""The store of runs: its tables, every change of state, and the queue that wakes the workers."""
