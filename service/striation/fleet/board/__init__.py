"""The board: a table with one row for each component's assessment, and the lists read from it."""
