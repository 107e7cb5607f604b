"""Planners' sheets. A file passes once through grids, tables, layouts, values and building."""
