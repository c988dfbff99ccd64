"""Scores to their mean, long-run covariance and cosine coefficients."""
