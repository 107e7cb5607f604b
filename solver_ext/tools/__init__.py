"""Small parts that know nothing of scheduling."""
