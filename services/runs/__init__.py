"""The tables, and every change to the state of a run."""
