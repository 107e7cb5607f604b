"""From the long table, and the tables beside it, to a request."""
