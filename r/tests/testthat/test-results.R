study <- quietly(ordinal_measure(y ~ 1 | subject + condition, long))

test_that("rows that were picked are all that count", {
  rest <- subset(study, condition == "rest")
  expect_equal(quietly(ordinal_group_test(rest))$estimate, mean(rest$estimate))
  fewer <- study[c(16:4, 1), ]
  expect_identical(ordinal_get(fewer, "estimate"), fewer$estimate)
  expect_equal(
    quietly(ordinal_group_test(study[study$subject > 1, ], ~condition))$estimate,
    unname(coef(lm(estimate ~ condition, study, subject > 1)))
  )
  study$condition <- relevel(study$condition, "rest")
  expect_identical(quietly(ordinal_group_test(study, ~condition))$term[2], "condition[T.task]")
})

test_that("results that were changed are refused, or become a plain data frame", {
  expect_error(ordinal_group_test(rbind(study, study)), "changed or added")
  expect_error(ordinal_group_test(merge(study, people)), "as it returned them")
  study$estimate[1] <- 0
  expect_error(ordinal_group_test(study), "changed or added")
  expect_identical(class(study[c("subject", "estimate")]), "data.frame")
})

test_that("results survive saving, and give their members", {
  file <- tempfile()
  saveRDS(ordinal_symmetry_test(x, method = "omnibus"), file)
  res <- readRDS(file)
  expect_identical(
    ordinal_get(res, "components")$pvalue,
    in_python("OrdinalSymmetryTest(x).fit('omnibus').components().pvalue", x = x)
  )
  expect_identical(
    unname(unlist(ordinal_get(res, "conf_int", alpha = 0.5))),
    in_python("OrdinalSymmetryTest(x).fit('omnibus').conf_int(0.5)", x = x)
  )
  expect_s3_class(ordinal_get(res, "wald_test"), "htest")
  expect_identical(as.data.frame(res)$pvalue, res$p.value)
  expect_output(print(summary(res, alpha = 0.1)), "at the 10% level")
  expect_error(ordinal_get(res, "p"), "no 'p': choose from .*pvalue")
  tests <- quietly(ordinal_symmetry_test(EuStockMarkets))
  expect_equal(unname(ordinal_get(tests, "adjust_pvalues")), p.adjust(tests$pvalue, "holm"))
  expect_identical(ordinal_get(tests, "sel", series = "SMI")$p.value, tests$pvalue[2])
})

test_that("plots are drawn on R's device, or written to a file", {
  size <- function(drawing) {
    file <- tempfile(fileext = ".pdf")
    pdf(file)
    force(drawing)
    dev.off()
    file.size(file)
  }
  expect_gt(size(plot(study, "group")), 3 * size(plot.new()))
  file <- tempfile(fileext = ".svg")
  plot(ordinal_symmetry_test(x), file = file)
  expect_match(readLines(file), "<svg", all = FALSE)
})
