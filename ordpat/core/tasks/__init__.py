"""Computations on a chunk of series: each composes scores, moments and inference into records."""
