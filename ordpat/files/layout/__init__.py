"""Second stage: from lines to a table, with its names, body and footer."""
