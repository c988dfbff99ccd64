"""Labels off, labels back on: arrays, pandas, xarray, formulas and files. Private."""
