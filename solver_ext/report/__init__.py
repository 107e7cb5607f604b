"""From a placement to the rows, reasons and statistics that a user reads."""
