# An htest or a data frame, which carries the Python results in an attribute.

as_results <- function(parts, name = NULL) {
  x <- parts$shown
  is_frame <- is.data.frame(x)
  if (!is_frame && !is.null(name)) x$data.name <- name
  classes <- c("ordpat", if (is_frame) "ordpat_frame" else "ordpat_htest", class(x))
  structure(x, class = classes, ordpat = unclass(parts))
}

# The results that `x` stands for now: its rows may have been picked, or their labels made factors.
stored <- function(x, call) {
  parts <- attr(x, "ordpat")
  remedy <- "Join results with ordinal_concat(), and give covariates as data"
  if (is.null(parts)) {
    refuse(paste("results must come from an ordpat function, as it returned them.", remedy), call)
  }
  whole <- parts$shown
  columns <- as.list(x)[names(whole)]
  if (!is.data.frame(x) || identical(columns, as.list(whole))) return(parts["pickle"])
  row_text <- function(table) do.call(paste, c(unname(table), sep = "\r"))
  rows <- match(row_text(columns), row_text(as.list(whole)))
  if (!length(rows) || anyNA(rows) || anyDuplicated(rows)) {
    refuse(paste("the results have no rows, or some that were changed or added.", remedy), call)
  }
  list(pickle = parts$pickle, rows = rows, labels = list2DF(columns[seq_len(parts$labels)]))
}

`[.ordpat_frame` <- function(x, ...) {
  parts <- attr(x, "ordpat")
  picked <- NextMethod()
  if (!is.data.frame(picked)) return(picked)
  is_whole <- all(names(parts$shown) %in% names(picked))
  structure(picked, class = if (is_whole) class(x) else "data.frame", ordpat = if (is_whole) parts)
}

as.data.frame.ordpat_htest <- function(x, ...) ordinal_get(x, "to_frame")

tidy.ordpat_frame <- function(x, ...) {
  broom <- c(std_err = "std.error", pvalue = "p.value", lower = "conf.low", upper = "conf.high")
  columns <- as.list(x)
  is_renamed <- names(x) %in% names(broom)
  names(columns)[is_renamed] <- broom[names(x)[is_renamed]]
  list2DF(columns[seq_along(columns)])
}

print.ordpat <- function(x, ...) {
  if (is.data.frame(x)) {
    NextMethod()
  } else { # as a list, the order is not given the decimals of the bandwidth
    print(structure(replace(x, "parameter", list(as.list(x$parameter))), class = "htest"), ...)
  }
  cautions <- if (!is.data.frame(x) && nzchar(x$cautions)) paste("Cautions:", x$cautions)
  writeLines(strwrap(c(attr(x, "ordpat")$notes, cautions), exdent = 2))
  invisible(x)
}

summary.ordpat <- function(object, ...) {
  arguments <- list(results = stored(object, sys.call()), seed = draw_seed)
  structure(run("summary", arguments, list(...), sys.call()), class = "ordpat_summary")
}

print.ordpat_summary <- function(x, ...) {
  writeLines(unclass(x))
  invisible(x)
}

plot.ordpat <- function(x, kind = NULL, ..., file = NULL) {
  arguments <- list(results = stored(x, sys.call()), seed = draw_seed)
  if (!is.null(file)) arguments$file <- path.expand(file)
  image <- run("plot", arguments, list(kind = kind, ...), sys.call())
  if (is.null(file)) {
    before <- graphics::par(mar = rep(0, 4))
    on.exit(graphics::par(before))
    graphics::plot.new()
    graphics::plot.window(c(0, ncol(image)), c(0, nrow(image)), asp = 1, xaxs = "i", yaxs = "i")
    graphics::rasterImage(image, 0, 0, ncol(image), nrow(image))
  }
  invisible(x)
}

ordinal_get <- function(results, what, ...) {
  arguments <- list(results = stored(results, sys.call()), name = what, seed = draw_seed)
  value <- run("get", arguments, list(...), sys.call())
  if (inherits(value, "ordpat_parts")) as_results(value, results[["data.name"]]) else value
}
