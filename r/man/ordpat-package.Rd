\name{ordpat-package}
\alias{ordpat}
\alias{ordpat-package}
\docType{package}
\title{Ordinal Patterns of Time Series: Setting Up, and Input}
\description{
Would a time series look the same played backwards, or upside down? \pkg{ordpat} answers from its
ordinal patterns, with p-values and intervals that allow for serial dependence and ties. All
statistics are computed by the Python package of the same name.
}
\section{Setting up}{
In a clone of ordpat, with Python 3.11 or later:
\preformatted{python3 -m venv .venv && .venv/bin/pip install ".[plot]"}
Point R to that Python before the first call, or once for all in \file{~/.Renviron}:
\preformatted{Sys.setenv(RETICULATE_PYTHON = "/path/to/clone/.venv/bin/python")}
The first call of a session takes some seconds, and the first after installing compiles for longer.
}
\section{Input}{
\describe{
\item{a numeric vector, \code{ts}, \code{zoo} or \code{xts}}{One series, or one for each column.
  \code{NA} is missing. With dates or clock times, \code{delay}, \code{window} and \code{max_gap} may
  be durations such as \code{"16ms"} or a \code{difftime}. A monthly, quarterly or yearly
  \code{ts} takes windows such as \code{"5Y"}.}
\item{a matrix or array}{Time runs along the first dimension, unless \code{axis} gives another.
  Dimensions and positions count from 1.}
\item{a data frame}{A series for each column. If one column holds dates, it is the time.}
\item{an \code{lm} or \code{glm} fit}{Its residuals, in the order of the rows. Rows dropped for an
  \code{NA} stay gaps; those left out by \code{subset} do not.}
\item{a formula}{See below.}
}
}
\section{Formulas}{
\tabular{ll}{
\code{y ~ 1} \tab a variable\cr
\code{cbind(a, b) ~ 1}, \code{a + b ~ 1} \tab several; their sum is \code{I(a + b)}\cr
\code{diff(log(y)) ~ 1 | id} \tab each group, transformed on its own\cr
\code{y ~ x + factor(month)} \tab the residuals of that regression, within each group
}
Rows are sorted by the column that \code{time} names, else by the only column of dates. Any R
function may be used, and is given each group in the order of time. \code{diff(x, lag, differences)}
and \code{lag(x, n)}, the value \code{n} rows earlier, keep the rows in place and cross no gap.
Time series in one formula must have the same times.
}
\section{Conditions and random numbers}{
Errors have the class \code{ordpat_error}, and warnings \code{ordpat_warning}. Each also has the name
of its Python class, such as \code{InfeasibleTestError} or \code{TiesWarning}. What else could explain
a finding, such as drift, is in the result's \code{cautions}, and gives a \code{CautionWarning}.

Whatever is random follows \code{\link{set.seed}}. With \code{rng = 1} it is what Python gives for
that seed.
}
\seealso{
\code{\link{ordinal_symmetry_test}}, \code{\link{ordinal_measure}}, \code{\link{lead_lag_test}},
\code{\link{ordinal_change_point}}, \code{\link{ordinal_group_test}}, \code{\link{ordinal_get}}
}
\examples{
ordinal_symmetry_test(sunspot.year, method = "omnibus")
}
