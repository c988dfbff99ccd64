"""Samples to scores: one row of numbers for each pattern in a series."""
