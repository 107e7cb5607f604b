"""The schema's history. Nothing but these migrations makes or changes a table."""
