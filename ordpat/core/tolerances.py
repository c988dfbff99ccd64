"""The senses of "tiny" that the core shares."""

# What rounding can leave of a quantity that is of order one.
ROUNDING = 1e-13
# The same for a singular value, after a decomposition has magnified it.
NO_DIRECTION = 1e-9
# A floor under a divisor or the argument of a logarithm, which changes no other number.
SMALLEST = 1e-300
