"""Shops: lasting plans, made of statements, changes and events."""
