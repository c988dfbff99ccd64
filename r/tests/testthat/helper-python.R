# Python's own answers. The data get there as text, so they share no code with the package.
in_python <- function(expression, ...) {
  reticulate::py_run_string("import numpy as np, pandas as pd, ordpat, warnings
from ordpat import *
warnings.simplefilter('ignore')")
  tables <- list(...)
  for (name in names(tables)) {
    file <- tempfile(fileext = ".csv")
    table <- as.data.frame(tables[[name]])
    table[] <- lapply(table, \(x) if (is.numeric(x)) sprintf("%.17g", as.numeric(x)) else x)
    utils::write.csv(table, file, row.names = FALSE)
    reticulate::py_run_string(sprintf(
      "%s = pd.read_csv(r'%s', float_precision='round_trip').squeeze('columns')", name, file
    ))
  }
  unlist(reticulate::py_eval(sprintf("np.ravel(%s).tolist()", expression)))
}

quietly <- function(code) suppressWarnings(code, classes = "ordpat_warning")

counts <- function(...) ordinal_get(quietly(ordinal_symmetry_test(...)), "counts")

# Eight subjects in two conditions, of which the second is the smoother.
set.seed(1)
long <- expand.grid(t = 1:300, condition = c("task", "rest"), subject = 1:8)
long$y <- ave(rexp(nrow(long)), long$subject, long$condition, FUN = \(e) filter(e, 0.3, "r"))
long$y <- long$y + (long$condition == "rest") * 3 * sin(long$t / 2 + runif(nrow(long)))
people <- data.frame(subject = 8:1, age = c(31, 45, 28, 52, 39, 61, 24, 47), site = 1:2)
x <- long$y[1:300]
