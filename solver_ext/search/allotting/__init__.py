"""Deciding who gets scarce material, so that the rest can be searched as a shop with none."""
