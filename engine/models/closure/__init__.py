"""Death rates above the last reliable age, and the life table that follows from them.

- `schedules`: deaths and exposures by age, from counts, from deaths alone or from a life table.
- `laws`: the laws that close a table, each fitted to many tables at once.
- `life_table`: the closed table.
- `resampling`: its sampling error.
- `track_record`: how well each law has predicted ages that it was not fitted to.
"""
