"""From grids of cells to one tidy table. A shape is written once, for all publishers."""
