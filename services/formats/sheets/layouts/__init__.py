"""From tables in any layout to the one long table, with a row for each operation."""
