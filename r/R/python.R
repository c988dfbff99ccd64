# The one way to Python. The other end is the Python package's folder rbridge.

# Runs an action, and signals its warnings and its error as those of `call`.
run <- function(action, arguments, options = list(), call = sys.call(-1)) {
  options <- as.list(options)
  if (sum(nzchar(names(options))) < length(options)) {
    refuse("further options need their names, as in ties = \"drop\"", call)
  }
  if (twice <- anyDuplicated(names(options))) {
    refuse(sprintf("%s is given twice: keep one", names(options)[twice]), call)
  }
  messages <- lapply(list(arguments, options), to_wire)
  python <- bridge(call)
  reply <- reticulate::py_to_r(python$run(action, messages[[1]], messages[[2]]))
  for (each in reply$warnings) {
    warning(warningCondition(each$message, class = c(each$class, "ordpat_warning"), call = call))
  }
  if (!is.null(reply$error)) refuse(reply$error$message, call, reply$error$class)
  from_wire(reply$value)
}

refuse <- function(message, call = NULL, class = NULL) {
  stop(errorCondition(message, class = c(class, "ordpat_error"), call = call))
}

bridge <- function(call) {
  tryCatch(reticulate::import("ordpat.rbridge", convert = FALSE), error = function(cause) {
    python <- if (reticulate::py_available()) paste(" by", reticulate::py_config()$python)
    refuse(paste0(
      "the Python package ordpat could not be loaded", python, ".\n",
      "Install it from a clone of ordpat, with Python 3.11 or later:\n",
      "  python3 -m venv .venv && .venv/bin/pip install \".[plot]\"\n",
      "Then restart R, and point to that Python before the first call:\n",
      "  Sys.setenv(RETICULATE_PYTHON = \"/path/to/clone/.venv/bin/python\")\n",
      "The cause: ", strsplit(conditionMessage(cause), "\n")[[1]][1]
    ), call)
  })
}

# Python asks for a seed only where it may draw, so other calls leave R's generator alone.
draw_seed <- function() sample.int(.Machine$integer.max, 1)

# Any object as lists, text and bytes, which every version of reticulate converts alike.
to_wire <- function(x) {
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  kept <- if (is.atomic(x) || is.list(x)) attributes(x)
  bare <- if (is.null(kept)) x else `attributes<-`(x, NULL)
  values <- switch(typeof(x),
    double = , integer = , logical = writeBin(bare, raw()),
    character = replace(as.list(enc2utf8(bare)), is.na(bare), list(NULL)),
    list = lapply(bare, to_wire),
    raw = bare,
    closure = function(arguments) to_wire(do.call(x, from_wire(reticulate::py_to_r(arguments)))),
    list()
  )
  list(type = typeof(x), values = values, attributes = lapply(kept, to_wire))
}

from_wire <- function(message) {
  values <- message$values
  x <- switch(message$type,
    double = , integer = , logical = readBin(values, message$type, length(values) / 4),
    character = as.character(replace(values, lengths(values) == 0, NA)),
    list = lapply(values, from_wire),
    raw = values
  )
  attributes(x) <- lapply(message$attributes, from_wire)
  x
}
