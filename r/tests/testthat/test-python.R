test_that("errors are R's, with our message alone", {
  error <- expect_error(ordinal_symmetry_test(1:100), class = "InfeasibleTestError")
  expect_match(conditionMessage(error), "^x cannot be tested: it is monotone[^\n]*$")
  expect_identical(conditionCall(error), quote(ordinal_symmetry_test(1:100)))
  expect_error(ordinal_symmetry_test(cbind(1:100)), class = "InfeasibleTestError")
  expect_error(ordinal_measure(x, order = 3.5), "^order must be an integer, not 3.5$")
  expect_error(ordinal_measure(x, widow = 5), "no option 'widow'.*window")
  expect_error(ordinal_measure(x, step = 5), "give window too")
  expect_error(ordinal_measure(x, "entropy", 3, 1, "drop"), "need their names")
  expect_error(ordinal_measure(factor(x)), "class 'factor'")
})

test_that("warnings and cautions are R's, each time", {
  for (i in 1:2) {
    expect_warning(
      res <- ordinal_symmetry_test(cbind(x, 0)), "1 of 2", class = "InfeasibleTestWarning"
    )
  }
  expect_identical(is.na(res$pvalue), c(FALSE, TRUE))
  expect_warning(res <- ordinal_symmetry_test(round(x)), "ties", class = "CautionWarning")
  expect_output(print(res), "Cautions: ties")
  expect_warning(ordinal_symmetry_test(cumsum(x)[-1] - 1:299), "drift", class = "CautionWarning")
  expect_no_warning(ordinal_symmetry_test(x))
})

test_that("set.seed() makes random results repeatable, and others draw nothing", {
  tests <- quietly(ordinal_symmetry_test(y ~ 1 | subject, long, delay = 9))
  random <- list(
    \() ordinal_symmetry_test(round(x), ties = "random")$p.value,
    \() ordinal_group_test(tests, draws = 50)$pvalue,
    \() ordinal_get(tests, "adjust_pvalues", method = "max-t")
  )
  for (draw in random) {
    found <- lapply(c(1, 1:4), function(seed) {
      set.seed(seed)
      quietly(draw())
    })
    expect_identical(found[[1]], found[[2]])
    expect_gt(length(unique(found)), 1)
  }
  before <- .Random.seed
  ordinal_symmetry_test(x)
  expect_identical(.Random.seed, before)
})

test_that("objects cross to Python and back unchanged", {
  module <- reticulate::import("ordpat.rbridge.wire", convert = FALSE)
  objects <- list(
    c(a = 0.1, b = NA, c = NaN), c(1L, NA), NA, integer(), c("NA", NA, "Zo\u00eb"), "one",
    character(), as.raw(1:3), esoph, EuStockMarkets, list(), list(1, list("a"))
  )
  for (object in objects) {
    expect_identical(
      from_wire(reticulate::py_to_r(module$write(module$read(to_wire(object))))), object
    )
  }
})

test_that("without Python or its package, the error says how to install it and point to it", {
  hindrances <- c(
    "Sys.setenv(RETICULATE_PYTHON = tempfile())",
    "reticulate::py_run_string('import sys; sys.modules[\"ordpat\"] = None')"
  )
  for (code in paste0(hindrances, "; ordpat::ordinal_measure(1)")) {
    rscript <- file.path(R.home("bin"), "Rscript")
    said <- suppressWarnings(system2(rscript, c("-e", shQuote(code)), TRUE, TRUE))
    expect_match(paste(said, collapse = " "), "could not be loaded.*pip install.*RETICULATE_PYTHON")
  }
})

test_that("both halves are of one release", {
  expect_identical(as.character(packageVersion("ordpat")), in_python("ordpat.__version__"))
})
