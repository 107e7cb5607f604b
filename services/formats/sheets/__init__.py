"""Planners' sheets. A file passes once through grids, tables, values, layouts and building."""
