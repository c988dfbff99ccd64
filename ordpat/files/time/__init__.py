"""Last stage: the time axis of a table, and the order of its rows."""
