"""The two senses of "tiny" that the core shares."""

# What rounding can leave of a quantity that is of order one, or relative to the terms of a sum.
ROUNDING = 1e-13
# A floor under a divisor or the argument of a logarithm, which changes no other number.
SMALLEST = 1e-300
