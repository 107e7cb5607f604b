"""From the bytes of a file to grids of cells, which have no meaning yet."""
