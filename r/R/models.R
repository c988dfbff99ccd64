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

ordinal_group_test <- function(results, formula = ~1, data = NULL, subject = "subject", ...) {
  call <- sys.call()
  if (is_collection(results)) results <- join(results, subject, call)
  if (is.character(formula)) formula <- stats::reformulate(formula, env = parent.frame())
  if (!inherits(formula, "formula") || length(formula) != 2) {
    refuse("formula must be one-sided, as in ~ condition + age: the results are the response", call)
  }
  arguments <- list(results = stored(results, call), seed = draw_seed)
  if (!is.null(data)) data <- with_ids_of(results, as.data.frame(data), subject)
  columns <- c(as.list(data), as.list(results), flat_fraction = NA) # which has no column
  translator <- new_translator(columns, environment(formula), call)
  arguments$formula <- translator$terms(formula[[2]], setdiff(names(data), subject))
  arguments$functions <- translator$functions()
  as_results(run("group", arguments, list(data = data, subject = subject, ...), call))
}

ordinal_concat <- function(results, names = "subject") join(results, names, sys.call())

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
    arguments <- c(arguments, formula_arguments(x, data, call))
    name <- deparse1(x)
    if (length(options[["time"]]) > 1) refuse("time must be the name of a column of data", call)
  } else if (!is.null(data)) {
    refuse("data goes with a formula, as in y ~ 1: give x as one, or leave data out", call)
  } else if (inherits(x, "lm")) {
    arguments$x <- residuals_of(x)
    name <- paste("residuals of", name)
  } else {
    arguments["x"] <- list(if (is.null(x)) numeric() else x)
  }
  as_results(run("analyse", arguments, options, call), name)
}

# Rows that the model dropped stay in place as gaps, so that no pattern spans them.
residuals_of <- function(fit) {
  dropped <- if (!is.null(fit$na.action)) structure(fit$na.action, class = "exclude")
  fit$na.action <- NULL
  frame <- stats::model.frame(fit)
  if (inherits(fit, "glm")) {
    residuals <- as.matrix(stats::residuals(fit))
    response <- if (is.null(fit$y)) residuals else as.matrix(fit$y)
  } else {
    # Row by row, since the rounding in lm's own residuals breaks the ties of equal rows.
    response <- as.matrix(stats::model.response(frame, "numeric"))
    design <- t(stats::model.matrix(fit))
    fitted <- apply(as.matrix(fit$coefficients), 2, \(beta) colSums(design * beta, na.rm = TRUE))
    residuals <- response - fitted - if (is.null(fit$offset)) 0 else fit$offset
    is_exact <- apply(abs(residuals), 2, max) <= 1e-13 * apply(abs(response), 2, max)
    residuals[, is_exact] <- 0 # or rounding would be tested
  }
  padded <- function(values) `rownames<-`(stats::naresid(dropped, values), NULL)
  structure(list(residuals = padded(residuals), response = padded(response)), class = "residuals")
}

is_collection <- function(x) is.list(x) && !inherits(x, c("ordpat", "htest", "data.frame"))

# A list of results, with a level of nesting for each name.
join <- function(results, names, call) {
  flatten <- function(x, depth) {
    if (is_collection(x) != (depth > 0) || !length(x)) {
      refuse(sprintf(paste(
        "results must be a list of results, with a level of nesting for each label (%s).",
        "For more levels use ordinal_concat(results, c(\"subject\", \"condition\"))"
      ), toString(names)), call)
    }
    if (depth == 0) return(list(list(result = stored(x, call))))
    ids <- if (is.null(names(x))) seq_along(x) else names(x)
    if (anyDuplicated(ids) || !all(nzchar(ids))) {
      refuse("the results in a list need different names, or none at all", call)
    }
    do.call(c, lapply(seq_along(x), function(i) {
      lapply(flatten(x[[i]], depth - 1), \(leaf) `[[<-`(leaf, "key", c(list(ids[i]), leaf$key)))
    }))
  }
  leaves <- flatten(results, length(names))
  keys <- lapply(seq_along(names), \(i) sapply(leaves, \(leaf) leaf$key[[i]]))
  keys <- list2DF(stats::setNames(keys, names))
  arguments <- list(results = lapply(leaves, `[[`, "result"), keys = keys)
  as_results(run("concat", arguments, call = call))
}

# R matches 1 with "1", as merge() does, and the names of a list are always text.
with_ids_of <- function(results, data, subject) {
  ids <- results[[subject]]
  if (is.null(data[[subject]]) && is.character(attr(data, "row.names"))) {
    data[[subject]] <- rownames(data)
  }
  if (!is.null(data[[subject]]) && is.numeric(ids) != is.numeric(data[[subject]])) {
    rows <- match(data[[subject]], ids)
    if (all(is.na(rows))) return(data)
    data <- data[!is.na(rows), , drop = FALSE]
    data[[subject]] <- ids[rows[!is.na(rows)]]
  }
  data
}
