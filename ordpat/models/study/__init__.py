"""From the results of many subjects to the rows of a regression."""
