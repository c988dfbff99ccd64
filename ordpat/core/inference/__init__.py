"""Moments to p-values and intervals."""
