"""Searching a simpler shop, which the graph can time, in place of the true one."""
