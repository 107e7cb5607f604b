"""The search for the makespan where no job may wait between its steps, and so is rigid."""
