"""The algorithms. `hybrid.py` chooses among them."""
