"""The population that surrounds a local search."""
