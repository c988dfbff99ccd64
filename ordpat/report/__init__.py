"""Results for readers: summaries, tables, plots and R objects. Private."""
