"""Everything that stands between a user and the library."""
