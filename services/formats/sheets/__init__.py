"""Planners' sheets: bytes → grids of cells → tables with known columns → a request document."""
