library(testthat)
library(ordpat)

test_check("ordpat")
