test_that("groups give a data frame with Python's numbers", {
  res <- quietly(ordinal_symmetry_test(log(Ozone) ~ 1 | Month, data = airquality, missing = "drop"))
  expected <- in_python(
    "OrdinalSymmetryTest.from_formula('log(Ozone) ~ 1 | Month', d, missing='drop').fit().pvalue",
    d = airquality
  )
  expect_identical(res$Month, 5:9)
  expect_identical(res$pvalue, replace(expected, is.nan(expected), NA))
})

test_that("the data may come second, whatever else is named", {
  expected <- counts(airquality$Wind, "reflection")
  expect_identical(counts(Wind ~ 1, airquality, symmetry = "reflection"), expected)
  expect_identical(
    quietly(ordinal_change_point(Wind ~ 1, airquality, measure = "balance"))$p.value,
    quietly(ordinal_change_point(airquality$Wind, "balance"))$p.value
  )
})

test_that("regressors mean what they mean to lm", {
  table <- transform(airquality, day = as.Date("1973-05-01") + 0:152, yield = Wind)
  table$wait <- as.difftime(table$Temp, units = "mins")
  period <- 30
  formulas <- c(
    log(Solar.R) ~ poly(Day, 2) + factor(Month) + I(Wind^2),
    sqrt(yield) ~ 0 + Temp * I(Ozone > 40),
    Wind - Temp / 3 ~ sin(2 * pi * Day / period) + I(1:153),
    Wind ~ day + months(day) + sin(as.numeric(day - min(day))) + I(wait > 80),
    Wind ~ I(Temp / max(mean(Day), sd(Day))) + cut(Day, quantile(Day)),
    airquality$Wind ~ airquality[["Temp"]]
  )
  for (formula in formulas) {
    expect_identical(counts(formula, table), counts(lm(formula, table)), label = deparse1(formula))
  }
  expect_identical(counts(Wind ~ ., airquality), counts(lm(Wind ~ ., airquality)))
  seasons <- log(UKgas) ~ time(UKgas) + factor(cycle(UKgas))
  expect_identical(counts(seasons), counts(lm(seasons)))
  expect_identical(
    counts(front ~ factor(cycle(front)), Seatbelts),
    counts(lm(front ~ gl(12, 1, 192), Seatbelts))
  )
})

test_that("functions apply to each group, in the order of time", {
  shuffled <- long[rev(seq_len(nrow(long))), ]
  res <- counts(cumsum(y - mean(y)) ~ 1 | subject + condition, shuffled, time = "t")
  expect_equal(unlist(res[1, -(1:2)]), counts(cumsum(x - mean(x))))
  halves <- counts(~ diff(x, lag = 2, differences = 2) | rep(1:2, each = 150))
  expect_equal(unlist(halves[2, -1]), counts(diff(x[151:300], 2, 2)))
  expect_identical(counts(x - lag(x, 2) ~ 1), counts(diff(x, 2)))
})

test_that("several responses are joined by cbind or +, and data may be a time series", {
  res <- quietly(ordinal_measure(cbind(DAX, log(SMI)) ~ 1, EuStockMarkets, window = 900))
  expect_identical(
    res$estimate, quietly(ordinal_measure(EuStockMarkets[, 1:2], window = 900))$estimate
  )
  expect_equal(res$time[1], tsp(EuStockMarkets)[1])
  expect_identical(
    counts(DAX + log(SMI) ~ 1, EuStockMarkets), counts(cbind(DAX, log(SMI)) ~ 1, EuStockMarkets)
  )
  daily <- xts::xts(cbind(x), as.Date("2020-01-01") + 0:299)
  expect_identical(counts(x ~ 1, daily, delay = "2D"), counts(x, delay = 2))
})

test_that("series of the workspace keep their times, and are never paired across them", {
  a <- ts(x, start = 1990, frequency = 12)
  b <- stats::lag(a, -2)
  expect_error(lead_lag_test(cbind(a, b) ~ 1), "a and b have different times")
  aligned <- cbind(a, b)
  expect_identical(lead_lag_test(a + b ~ 1, aligned)$p.value, lead_lag_test(aligned)$p.value)
  days <- zoo::zoo(x, as.Date("2020-01-01") + 1:300)
  later <- zoo::zoo(x, time(days) + 1)
  expect_error(counts(days - later ~ 1), "different times")
  expect_identical(counts(days ~ 1, delay = "2D"), counts(x, delay = 2))
  by_count <- quietly(ordinal_measure(x, window = 120))$estimate
  for (form in list(a, a ~ 1)) {
    res <- quietly(ordinal_measure(form, window = "10Y"))
    expect_identical(res$time, c("1990-01", "2000-01"))
    expect_identical(res$estimate, by_count)
  }
})

test_that("what cannot be read is refused", {
  expect_error(counts(Wnid ~ 1, airquality), "Wnid is neither a number nor a variable")
  expect_error(counts(Wind ~ x, airquality), "x is neither")
  expect_error(counts(Wind - head(Wind, -1) ~ 1, airquality), "formula")
  expect_error(counts(Wind ~ offset(Temp), airquality), "offset")
  expect_error(counts(Wind ~ stats::lag(Temp), airquality), "does not move")
  expect_error(counts(Wind ~ lag(Wind, -1), airquality), "n rows earlier")
  expect_error(counts(Wind ~ 1 | Ozone, airquality), "missing at row 5:")
  expect_error(counts(x, data = airquality), "data goes with a formula")
  expect_error(ordinal_group_test(list(ordinal_measure(x)), estimate ~ 1), "one-sided")
})
