"""From bytes to grids of cells: text, workbooks, web pages, archives and R data."""
