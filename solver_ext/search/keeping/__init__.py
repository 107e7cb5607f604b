"""Searching from an old plan, and leaving as much of it in place as `keep` asks."""
