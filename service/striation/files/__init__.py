"""Reading users' files. All five kinds take the same steps.

1. `grid` turns bytes into sheets of cells, whatever the format.
2. `table.finding` finds a sheet's header, units and rows.
3. The kind's `Schema` gives each column its role.
4. `table.accounts` shows each other column to be harmless, or asks about it.

The kinds are `logs`, `registers`, `rates`, `stresses` and `parts`.
"""
