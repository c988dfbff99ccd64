"""Third stage: from the body of a table to columns of values."""
