"""A request's free work as flat arrays, and when an operation can run there."""
