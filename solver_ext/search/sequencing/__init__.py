"""Orders whole jobs, a window at a time, where their steps are tied or come in many lots."""
