"""Plots: those that any batch has, and a module for each kind of result with its own."""
