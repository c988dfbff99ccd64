ordinal_group_test <- function(results, formula = ~1, data = NULL, subject = "subject", ...) {
  call <- sys.call()
  if (is_collection(results)) results <- join(results, subject, call)
  if (is.character(formula)) formula <- stats::reformulate(formula, env = parent.frame())
  if (!inherits(formula, "formula") || length(formula) != 2) {
    refuse("formula must be one-sided, as in ~ condition + age: the results are the response", call)
  }
  arguments <- list(results = stored(with_factors(results, formula), call), seed = draw_seed)
  if (!is.null(data)) {
    data <- with_factors(with_ids_of(results, as.data.frame(data), subject, call), formula)
  }
  columns <- c(as.list(data), as.list(results), flat_fraction = NA) # which has no column
  translator <- new_translator(columns, environment(formula), call)
  arguments$formula <- translator$terms(formula[[2]], setdiff(names(data), subject))
  arguments$functions <- translator$functions()
  as_results(run("group", arguments, list(data = data, subject = subject, ...), call))
}

ordinal_concat <- function(results, names = "subject") join(results, names, sys.call())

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
with_ids_of <- function(results, data, subject, call) {
  ids <- results[[subject]]
  if (is.null(data[[subject]])) {
    if (!is.character(attr(data, "row.names"))) {
      refuse(sprintf(
        "data has no column %s, and row numbers are no ids: give the column of ids that name",
        subject
      ), call)
    }
    data[[subject]] <- rownames(data)
  }
  rows <- match(data[[subject]], ids)
  if (is.numeric(ids) != is.numeric(data[[subject]]) && !all(is.na(rows))) {
    data <- data[!is.na(rows), , drop = FALSE]
    data[[subject]] <- ids[rows[!is.na(rows)]]
  }
  data
}

# As in lm(), text that is a term becomes a factor, whose first level follows R's locale.
with_factors <- function(table, formula) {
  leaves <- split_at(formula[[2]], c("+", "-", "*", ":", "/", "^", "("))
  in_calls <- unlist(lapply(Filter(is.call, leaves), all.vars))
  for (name in setdiff(all.vars(formula), in_calls)) {
    if (is.data.frame(table) && is.character(table[[name]])) table[[name]] <- factor(table[[name]])
  }
  table
}
