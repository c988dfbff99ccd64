ordinal_symmetry_test <- function(x, symmetry = "reversal", order = 3, delay = 1, method = "hac",
                                  ..., data = NULL) {
  options <- list(
    symmetry = symmetry, order = if (!missing(order)) order, delay = delay, method = method, ...
  )
  analyse("OrdinalSymmetryTest", x, data, options, substitute(x))
}

ordinal_measure <- function(x, measure = "entropy", order = 3, delay = 1, ..., data = NULL) {
  options <- list(measure = measure, order = order, delay = delay, ...)
  analyse("OrdinalMeasure", x, data, options, substitute(x))
}

lead_lag_test <- function(x, delay = 1, by = "pair", ..., data = NULL) {
  analyse("LeadLagTest", x, data, list(delay = delay, by = by, ...), substitute(x))
}

ordinal_change_point <- function(x, measure = NULL, ..., data = NULL) {
  model <- if (is.character(measure)) "OrdinalMeasure" else "OrdinalSymmetryTest"
  analyse(model, x, data, list(measure = measure, ...), substitute(x), "change_point")
}

ordinal_compare <- function(x, y) {
  call <- sys.call()
  parts <- run("compare", list(x = stored(x, call), y = stored(y, call)), call = call)
  as_results(parts, paste(deparse1(substitute(x)), "and", deparse1(substitute(y))))
}

analyse <- function(model, x, data, options, expression, action = "fit", call = sys.call(-1)) {
  arguments <- list(model = model, action = action, seed = draw_seed)
  name <- deparse(expression, width.cutoff = 200, nlines = 1)
  if (inherits(x, "formula")) {
    # As in lm(y ~ x, table), the data may come second, which R takes for the first free option.
    is_table <- vapply(options, inherits, NA, c("data.frame", "ts", "zoo"))
    position <- which(is_table & !names(options) %in% setdiff(names(call), ""))[1]
    if (is.null(data) && !is.na(position)) {
      data <- options[[position]]
      options <- options[-position]
    }
    arguments <- c(arguments, formula_arguments(x, data, options[["window"]], call))
    name <- deparse1(x)
    if (length(options[["time"]]) > 1) refuse("time must be the name of a column of data", call)
  } else if (!is.null(data)) {
    refuse("data goes with a formula, as in y ~ 1: give x as one, or leave data out", call)
  } else if (inherits(x, "lm")) {
    warn_of_row_order(x, call)
    arguments$x <- residuals_of(x)
    name <- paste("residuals of", name)
  } else {
    arguments$x <- if (is.null(x)) numeric() else with_times(x, options[["window"]])
  }
  as_results(run("analyse", arguments, options, call), name)
}
