"""The numerical core: batches of plain arrays in, arrays out. Private."""
