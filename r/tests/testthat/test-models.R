test_that("one series gives an htest with Python's numbers", {
  res <- quietly(ordinal_symmetry_test(sunspot.year, order = 4, method = "omnibus"))
  expected <- in_python(
    "(lambda res: [*res, res.d2, *res.conf_int()])(OrdinalSymmetryTest(x, order=4).fit('omnibus'))",
    x = sunspot.year
  )
  expect_s3_class(res, "htest")
  expect_identical(unname(with(res, c(statistic, p.value, estimate, conf.int))), expected)
  expect_output(print(res), "data:  sunspot.year\nn\\*D2 = .*, order = 4, delay = 1, ")
  expect_identical(suppressMessages(broom::tidy(res))$p.value, res$p.value)
})

test_that("the defaults are Python's", {
  both <- cbind(a = x, b = rev(x))
  models <- list(
    OrdinalSymmetryTest = ordinal_symmetry_test, OrdinalMeasure = ordinal_measure,
    LeadLagTest = lead_lag_test
  )
  for (name in names(models)) {
    expect_identical(
      ordinal_get(models[[name]](both), "conf_int")$lower,
      in_python(paste0(name, "(x).fit().conf_int()[0]"), x = both)
    )
  }
})

test_that("options reach the model, its windows and its fit", {
  res <- quietly(ordinal_measure(
    EuStockMarkets, c("entropy", "balance"), delay = c(1, 3), ties = "drop", bandwidth = 9,
    use_correction = FALSE, window = 900, step = 450
  ))
  expect_s3_class(res, "data.frame")
  expect_identical(res$std_err, in_python(
    "OrdinalMeasure(x, ['entropy', 'balance'], delay=[1, 3], ties='drop').windows(900, 450)
     .fit(bandwidth=9, use_correction=False).std_err", x = EuStockMarkets
  ))
  expect_identical(unique(res$series), colnames(EuStockMarkets))
  expect_equal(unique(res$time), time(EuStockMarkets)[c(1, 451, 901)])
  expect_identical(
    ordinal_symmetry_test(x, list(c("12", "21")))$p.value,
    ordinal_symmetry_test(x, order = 2)$p.value
  )
})

test_that("changes and comparisons have Python's numbers", {
  expect_identical(
    c(ordinal_change_point(x)$p.value, ordinal_change_point(x, "entropy")$p.value),
    in_python("[f(x).change_point().pvalue for f in (OrdinalSymmetryTest, OrdinalMeasure)]", x = x)
  )
  expect_identical(
    ordinal_get(ordinal_change_point(x), "location"),
    in_python("OrdinalSymmetryTest(x).change_point().location", x = x) + 1L
  )
  expect_identical(
    ordinal_compare(ordinal_symmetry_test(x), ordinal_symmetry_test(-x))$p.value,
    in_python("compare(OrdinalSymmetryTest(x).fit(), OrdinalSymmetryTest(-x).fit()).pvalue", x = x)
  )
})

test_that("leads have Python's numbers, and one pair is an htest", {
  for (by in c("pair", "channel", "all")) {
    res <- as.data.frame(quietly(lead_lag_test(EuStockMarkets, delay = 2, by = by)))
    expect_identical(c(res$estimate, res$pvalue), in_python(
      sprintf("LeadLagTest(x, delay=2).fit(by='%s').to_frame()[['estimate', 'pvalue']].T", by),
      x = EuStockMarkets
    ))
  }
  echo <- cbind(late = c(0, x[-300]), early = x, other = rev(x))
  res <- lead_lag_test(echo, pairs = rbind(c("early", "late")))
  expect_s3_class(res, "htest")
  expect_gt(res$conf.int[1], 0.5)
  expect_output(print(res), "early.*late")
})

test_that("NA is missing in every type", {
  values <- c(3L, 1L, NA, airquality$Ozone)
  expected <- in_python("pattern_counts(x)", x = values)
  days <- as.Date("2020-01-01") + seq_along(values)
  forms <- list(
    values, as.numeric(values), ts(values), cbind(values), data.frame(values), zoo::zoo(values),
    xts::xts(values, days), data.frame(days, values)[rev(seq_along(days)), ]
  )
  for (form in forms) expect_equal(unname(counts(form)), expected)
})

test_that("time runs down the rows, and axes and positions count from 1", {
  trials <- matrix(x, 100)
  each <- apply(trials, 2, \(trial) quietly(ordinal_measure(trial))$estimate)
  expect_identical(
    quietly(ordinal_measure(trials))[c("series", "estimate")],
    data.frame(series = 1:3, estimate = each)
  )
  expect_identical(quietly(ordinal_measure(t(trials), axis = 2))$estimate, each)
  expect_equal(counts(trials, pool = 2), rowSums(apply(trials, 2, counts)))
  cube <- array(c(trials, -trials), c(100, 3, 2), list(NULL, trial = NULL, side = c("up", "down")))
  expect_identical(counts(cube, pool = "trial"), counts(cube, pool = 2))
  expect_equal(unlist(counts(cube, pool = 2)[1, -1]), counts(trials, pool = 2))
  expect_identical(quietly(ordinal_measure(x, window = 100))$window, c(1L, 101L, 201L))
  expect_identical(
    quietly(ordinal_measure(y ~ 1 | subject, long, window = 300))$window[1:3], c(1L, 301L, 1L)
  )
  expect_error(ordinal_measure(c(1, Inf, x)), "at position 2")
})

test_that("dates and times come back as they went in", {
  starts <- function(times, ...) quietly(ordinal_measure(zoo::zoo(x, times), ...))$time
  days <- as.Date("2020-01-01") + 0:299
  expect_identical(
    starts(days, window = "3M"), as.Date(c("2020-01-01", "2020-04-01", "2020-07-01"))
  )
  expect_identical(quietly(ordinal_measure(xts::xts(x, days), window = 150))$time, days[c(1, 151)])
  for (zone in c("Asia/Tokyo", "")) {
    clock <- as.POSIXct("2020-01-01", zone) + 0:299 / 4
    found <- starts(clock, window = as.difftime(0.5, units = "mins"))
    expect_identical(format(found), format(clock[c(1, 121)]))
    expect_identical(counts(xts::xts(x, clock), delay = "500ms"), counts(x, delay = 2))
  }
})

test_that("a fitted model gives its residuals, with gaps where it dropped rows", {
  for (fitter in c(lm, glm)) {
    padded <- residuals(fitter(Solar.R ~ Wind + Temp, data = airquality, na.action = na.exclude))
    expect_identical(counts(fitter(Solar.R ~ Wind + Temp, data = airquality)), counts(padded))
  }
  expect_false(identical(counts(na.omit(padded)), counts(padded)))
  tied <- round(x)
  expect_identical(counts(lm(tied ~ 1)), counts(tied))
  expect_identical(counts(lm(tied ~ offset(x^2))), counts(tied - x^2))
  expect_warning(ordinal_symmetry_test(lm(tied ~ seq_along(x))), class = "TiesWarning")
  expect_error(counts(lm(I(2 * x + 1) ~ x)), "constant")
  expect_output(print(ordinal_symmetry_test(lm(x ~ 1))), "These are residuals")
  both <- quietly(ordinal_symmetry_test(lm(cbind(Wind, Temp) ~ Day, airquality)))
  expect_identical(
    both$pvalue[2], quietly(ordinal_symmetry_test(lm(Temp ~ Day, airquality)))$p.value
  )
})

test_that("rows that run backwards are sorted, or spoken of", {
  backwards <- data.frame(day = as.Date("2020-01-01") + 1:300, x)[300:1, ]
  expect_warning(ordinal_symmetry_test(lm(x ~ 1, backwards)), "order of the rows, not of day")
  expect_identical(counts(setNames(backwards$x, backwards$day)), counts(x))
  expect_identical(quietly(ordinal_measure(backwards["x"], window = 150))$window, c(1L, 151L))
})

study <- quietly(ordinal_measure(y ~ 1 | subject + condition, long))
python_study <- "OrdinalMeasure.from_formula('y ~ 1 | subject + condition', long).fit()"

test_that("a group test has Python's numbers, and a factor's first level is the reference", {
  res <- quietly(ordinal_group_test(study, ~ condition + age, people, draws = 99, rng = 1))
  expect_identical(res$term, c("Intercept", "condition[T.rest]", "age"))
  expected <- in_python(sprintf(
    "GroupTest(%s, 'C(condition, levels=[\"task\", \"rest\"]) + age', people).fit(99, 1)
     .to_frame()[['estimate', 'std_err', 'pvalue']].T", python_study
  ), long = long, people = people)
  expect_equal(c(res$estimate, res$std_err, res$pvalue), expected, tolerance = 1e-12)
})

test_that("a group's coefficients are those of lm", {
  terms <- ~ relevel(condition, "rest") * factor(site) + scale(log(age)) + I(age > 30)
  by_subject <- transform(people, z = scale(log(age)))
  in_lm <- estimate ~ relevel(condition, "rest") * factor(site) + z + I(age > 30)
  expected <- coef(lm(in_lm, merge(study, by_subject)))
  expect_equal(quietly(ordinal_group_test(study, terms, people))$estimate, unname(expected))
})

test_that("row numbers are no ids, and text has the first level that factor() gives it", {
  expect_error(ordinal_group_test(study, ~age, people["age"]), "row numbers are no ids")
  named <- data.frame(row.names = paste(people$subject), arm = rep(c("control", "Patient"), 4))
  res <- broom::tidy(quietly(ordinal_group_test(study, ~ arm + condition, named)))
  expected <- coef(lm(estimate ~ named[paste(subject), "arm"] + condition, study))
  expect_equal(res$estimate, unname(expected))
  expect_true(all(c("term", "std.error", "p.value") %in% names(res)))
})

test_that("options of the group test, and leads, pass through", {
  long$z <- c(0, long$y[-nrow(long)]) + rev(long$y)
  python <- function(model, options, fit = "") {
    in_python(sprintf(
      "GroupTest(%s.from_formula('y + z ~ 1 | subject + condition', long).fit(), 'condition', %s)
       .fit(%s).statistic", model, options, fit
    ), long = long)
  }
  long$condition <- as.character(long$condition)
  found <- function(model, ...) {
    fits <- quietly(model(cbind(y, z) ~ 1 | subject + condition, long))
    quietly(ordinal_group_test(fits, ~condition, ...))$statistic
  }
  expect_equal(found(lead_lag_test), python("LeadLagTest", ""))
  regions <- list(one = "y", both = c("y", "z"))
  expect_equal(
    found(ordinal_measure, average = list(series = regions), joint = TRUE),
    python("OrdinalMeasure", "average={'series': {'one': ['y'], 'both': ['y', 'z']}}", "joint=True")
  )
})

test_that("a list of results is joined, and its names match numeric ids", {
  rest <- long[long$condition == "rest", ]
  fits <- quietly(lapply(split(rest$y, rest$subject), ordinal_measure))
  expect_equal(
    quietly(ordinal_group_test(fits, ~age, people))$estimate,
    unname(coef(lm(estimate ~ age, merge(subset(study, condition == "rest"), people))))
  )
  nested <- lapply(split(long, long$subject), \(one) split(one$y, one$condition))
  joined <- ordinal_concat(
    quietly(lapply(nested, lapply, ordinal_measure)), c("subject", "condition")
  )
  expect_identical(joined$estimate, study$estimate)
  expect_identical(joined$condition, as.character(study$condition))
  expect_error(ordinal_concat(fits, c("subject", "condition")), "level of nesting")
  expect_error(ordinal_concat(fits[c(1, 1)]), "different names")
})
