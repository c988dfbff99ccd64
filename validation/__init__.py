"""Checks against R, the paper and other packages, and the measurements in docs/."""
