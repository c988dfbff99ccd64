"""A regression over subjects, for each test of a family."""
