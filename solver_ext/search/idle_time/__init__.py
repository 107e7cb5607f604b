"""Idle time, where earliness costs: the best times for an order, and a search with them."""
