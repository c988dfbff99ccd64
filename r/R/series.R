# Time series and fitted models, where R must say what Python cannot see.

is_series <- function(x) inherits(x, c("ts", "zoo"))

# The times of a ts are plain numbers, unless a window such as "5Y" says that they are years.
times_of <- function(x, window) {
  is_calendar <- stats::is.ts(x) && is.character(window) && 12 %% stats::frequency(x) == 0
  if (is_calendar) structure(as.numeric(stats::time(x)), class = "yearmon") else stats::time(x)
}

with_times <- function(x, window) {
  if (!stats::is.ts(x) || !is.character(window)) return(x)
  structure(`attr<-`(unclass(x), "tsp", NULL), index = times_of(x, window), class = "zoo")
}

warn_of_row_order <- function(fit, call) {
  table <- if (is.name(fit$call$data)) get0(deparse(fit$call$data), environment(fit$terms))
  columns <- c(as.list(stats::model.frame(fit)), if (is.data.frame(table)) as.list(table))
  dates <- Filter(\(x) inherits(x, c("Date", "POSIXct")), columns)
  unsorted <- Filter(\(x) is.unsorted(x, na.rm = TRUE), dates)
  if (length(unsorted)) {
    warning(warningCondition(sprintf(paste(
      "the residuals are taken in the order of the rows, not of %s: sort the data and fit again,",
      "or give the formula and the data in place of the fit"
    ), names(unsorted)[1]), class = "ordpat_warning", call = call))
  }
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
