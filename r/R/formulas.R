# R formulas in the words of the Python package, which sorts and groups the rows.

formula_arguments <- function(formula, data, window, call) {
  env <- environment(formula)
  if (!is.null(data) && !is_series(data)) data <- as.data.frame(data)
  columns <- if (is.data.frame(data)) as.list(data) else Map(\(name) data[, name], colnames(data))
  given <- names(columns)

  # As in lm(), what data lacks is looked up where the formula was written, and becomes a column.
  # So does what has a meaning only for the whole, such as cycle(x) and table$x.
  gather <- function(x, is_whole = is_call(x, c("$", "[", "[[", "time", "cycle", "index"))) {
    if (is.call(x) && !is_whole) x[-1] <- lapply(as.list(x)[-1], gather)
    if (!(is.call(x) && is_whole) && any(all.vars(x) %in% names(columns))) return(x)
    value <- tryCatch(eval(x, columns, env), error = \(cause) NULL)
    rows <- if (length(columns)) NROW(columns[[1]]) else max(2, NROW(value))
    if (!is.atomic(value) || NROW(value) != rows) return(x)
    columns[[deparse1(x)]] <<- value
    as.name(deparse1(x))
  }

  sides <- as.list(formula)[-1]
  last <- sides[[length(sides)]]
  if (is_call(last, "|")) sides[[length(sides)]] <- last[[2]]
  sides <- lapply(c(sides, 1)[1:2], gather) # ~ y is y ~ 1
  groups <- if (is_call(last, "|")) lapply(split_at(last[[3]], c("+", "*", ":", "/")), gather, TRUE)

  # Whole numbers label a group as 6, not as 6.0.
  for (name in intersect(as.character(groups), names(columns))) {
    ids <- columns[[name]]
    is_whole <- is.double(ids) && !is.object(ids) && isTRUE(all(ids %% 1 == 0 & abs(ids) < 2^31))
    if (is_whole) columns[[name]] <- as.integer(ids)
  }

  translator <- new_translator(columns, env, call)
  responses <- vapply(split_at(sides[[1]], c("+", "cbind")), translator$variable, "")
  terms <- translator$terms(sides[[2]], setdiff(given, all.vars(formula)))
  right <- paste(c(terms, added(vapply(groups, translator$variable, ""))), collapse = " | ")
  list(
    x = as_table(columns, data, window, call),
    formula = paste(added(responses), "~", right),
    functions = translator$functions()
  )
}

# Arithmetic, diff and lag go to Python, which keeps them within groups and between gaps.
# Any other function is R's own, and Python calls it on each group.
new_translator <- function(columns, env, call) {
  functions <- list()
  operators <- c("+" = "+", "-" = "-", "*" = "*", "/" = "/", "^" = "**")
  shared <- c("I", "log", "log2", "log10", "exp", "sqrt", "abs")
  times <- names(Filter(\(x) inherits(x, c("Date", "POSIXt", "difftime")), columns))
  uses <- function(x, variables = names(columns)) any(all.vars(x) %in% variables)

  code <- function(x) {
    if (!uses(x)) return(constant(x))
    if (is.name(x)) return(quoted(x, if (as.character(x) %in% python_words) "Q('%s')" else "`%s`"))
    if (is_call(x, "(")) return(sprintf("(%s)", code(x[[2]])))
    if (is_call(x, c("diff", "lag"))) return(shift(x))
    if (uses(x, times)) return(callback(x))
    if (is_call(x, shared) && length(x) == 2) return(called(function_name(x), code(x[[2]])))
    if (!is_call(x, names(operators))) return(callback(x))
    sides <- vapply(as.list(x)[-1], code, "")
    operator <- operators[[function_name(x)]]
    if (length(x) == 2) paste0(operator, sides) else paste(sides[1], operator, sides[2])
  }

  constant <- function(x) {
    value <- tryCatch(eval(x, env), error = \(cause) NULL)
    if (!is.numeric(value) || length(value) != 1 || !is.finite(value)) {
      refuse(sprintf(
        "formula: %s is neither a number nor a variable with a value for each row: %s", deparse1(x),
        if (length(columns)) paste("choose from", toString(unique(names(columns)))) else "give data"
      ), call)
    }
    sprintf(if (value < 0) "(%.17g)" else "%.17g", value)
  }

  shift <- function(x) {
    if (deparse1(x[[1]]) == "stats::lag") {
      refuse("formula: stats::lag() does not move values: write lag(x) for the one before", call)
    }
    given <- match.call(if (is_call(x, "diff")) \(x, lag, differences) NULL else \(x, n) NULL, x)
    periods <- vapply(c(given$lag, given$n), code, "")
    if (any(startsWith(periods, "(-"))) {
      refuse("formula: lag(x, n) is the value n rows earlier: write lag(x, 1), not -1", call)
    }
    text <- code(given$x)
    repeats <- if (is.null(given$differences)) 1 else eval(given$differences, env)
    for (i in seq_len(repeats)) text <- called(function_name(x), text, periods)
    text
  }

  callback <- function(x) {
    is_sent <- c(FALSE, vapply(as.list(x)[-1], \(given) uses(given) || is.numeric(given), NA))
    sent <- vapply(as.list(x)[is_sent], code, "")
    name <- function_name(x)
    if (name %in% names(comparisons)) name <- comparisons[[name]]
    name <- if (grepl("^[A-Za-z][A-Za-z0-9_.]*$", name)) chartr(".", "_", name) else "R"
    taken <- c(names(columns), python_words, shared, "C", "Q", "diff", "lag", names(functions))
    name <- make.unique(c(taken, name), sep = "_")[length(taken) + 1]
    functions[[name]] <<- function(...) {
      x[is_sent] <- Map(in_units_of, list(...), columns[as.character(x[is_sent])])
      eval(x, env)
    }
    called(name, sent)
  }

  variable <- function(x) {
    if (!uses(x)) return(constant(x))
    is_arithmetic <- is_call(x, c("(", names(operators)))
    # Outside I(), Python would take arithmetic for the operators of a formula.
    if (is.name(x)) quoted(x, "`%s`") else if (is_arithmetic) called("I", code(x)) else code(x)
  }

  # `others` are the variables that a dot stands for.
  terms <- function(x, others) {
    dot <- list2DF(sapply(others, \(name) NA, simplify = FALSE))
    described <- stats::terms(stats::as.formula(call("~", x), env), data = dot)
    if (length(attr(described, "offset"))) {
      refuse("formula: offset() is not supported: subtract it from the response", call)
    }
    factors <- attr(described, "factors")
    has_all_levels <- !attr(described, "intercept") || any(factors > 1)
    # To lm(), truth values are a factor, which shows where no level is left out.
    # A date is a number.
    used <- vapply(as.list(attr(described, "variables"))[-1], function(x) {
      inner <- if (is_call(x, "I")) x[[2]] else x
      if (is_call(inner, names(comparisons)) || is.logical(columns[[deparse1(inner)]])) {
        return(if (has_all_levels) called("C", code(inner)) else variable(inner))
      }
      is_time <- uses(x, times) && (is.name(x) || is_call(x, "I"))
      variable(if (is_time) call("as.numeric", inner) else x)
    }, "")
    labels <- if (length(factors)) apply(factors, 2, \(has) paste(used[has > 0], collapse = ":"))
    added(c(if (!attr(described, "intercept")) "0" else if (!length(labels)) "1", labels))
  }

  list(variable = variable, terms = terms, functions = \() functions)
}

# A data frame of the columns, with the row names of `data` or the times of its series.
as_table <- function(columns, data, window, call) {
  series <- Filter(is_series, if (is.data.frame(data)) columns[-seq_along(data)] else columns)
  times <- lapply(series, \(x) as.numeric(stats::time(x)))
  for (name in names(series)) {
    if (any(abs(times[[name]] - times[[1]]) > getOption("ts.eps"))) {
      refuse(sprintf(
        "formula: %1$s and %2$s have different times: align them, as in data = cbind(%1$s, %2$s)",
        names(series)[1], name
      ), call)
    }
  }
  rows <- if (is.data.frame(data)) attr(data, "row.names") else seq_len(NROW(columns[[1]]))
  times <- if (length(series) && !is.data.frame(data)) times_of(series[[1]], window)
  structure(columns, class = "data.frame", row.names = rows, times = times)
}

is_call <- function(x, names) is.call(x) && function_name(x) %in% names

split_at <- function(x, joins) {
  if (is_call(x, joins)) do.call(c, lapply(unname(as.list(x)[-1]), split_at, joins)) else list(x)
}

# Durations come back from Python in seconds.
in_units_of <- function(x, column) {
  if (inherits(column, "difftime")) `units<-`(x, units(column)) else x
}

added <- function(texts) if (length(texts)) paste(texts, collapse = " + ")

called <- function(name, ...) sprintf("%s(%s)", name, toString(c(...)))

function_name <- function(x) sub(".*::", "", deparse1(x[[1]]))

quoted <- function(name, form) {
  name <- as.character(name)
  is_plain <- grepl("^[A-Za-z_][A-Za-z0-9_]*$", name) && !name %in% python_words
  if (is_plain) name else sprintf(form, name)
}

# Their names in the labels of terms.
comparisons <- c(
  ">" = "above", "<" = "below", ">=" = "at_least", "<=" = "at_most", "==" = "equals",
  "!=" = "differs", "%in%" = "among", "&" = "both", "|" = "either", "!" = "negated"
)

python_words <- c(
  "and", "as", "assert", "async", "await", "break", "class", "continue", "def", "del", "elif",
  "else", "except", "False", "finally", "for", "from", "global", "if", "import", "in", "is",
  "lambda", "None", "nonlocal", "not", "or", "pass", "raise", "return", "True", "try", "while",
  "with", "yield"
)
