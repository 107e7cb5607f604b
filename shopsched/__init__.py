"""Job-shop scheduling."""
