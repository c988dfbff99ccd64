\name{ordinal_get}
\alias{ordinal_get}
\alias{summary.ordpat}
\alias{plot.ordpat}
\alias{print.ordpat}
\title{Reports, Plots and Details of Results}
\description{
\code{summary} gives the full report and \code{plot} draws the results. \code{ordinal_get} gives any
member of the Python results.
}
\usage{
ordinal_get(results, what, ...)

\method{summary}{ordpat}(object, ...)

\method{plot}{ordpat}(x, kind = NULL, ..., file = NULL)

\method{print}{ordpat}(x, ...)
}
\arguments{
\item{results, object, x}{what an \pkg{ordpat} function returned, or some of its rows.}
\item{what}{the name of a member, such as \code{"counts"}, \code{"contrasts"}, \code{"components"},
  \code{"conf_int"}, \code{"adjust_pvalues"}, \code{"wald_test"} or \code{"sel"}. A wrong name gives
  the list.}
\item{\dots}{named arguments of the member. \code{summary} and \code{plot} take \code{alpha} and
  \code{adjust}, such as \code{"holm"}, \code{"fdr_bh"} or \code{"max-t"}.}
\item{kind}{by default, one that fits. For one test \code{"patterns"}, \code{"null"} or
  \code{"components"}; for many results \code{"profile"}, \code{"heatmap"} or \code{"group"}.}
\item{file}{where to write the figure in place of drawing it. A \file{.pdf} or \file{.svg} holds
  lines and text, whereas R's device is given a bitmap.}
}
\details{
Results can be kept with \code{\link{saveRDS}}. Rows picked with \code{[} or \code{\link{subset}}
count alone, also in adjusting p-values, and a label may be made a factor. Results whose numbers were
changed, or that went through \code{rbind} or \code{merge}, are refused: see
\code{\link{ordinal_concat}}. \code{as.data.frame} gives a plain table, of an \code{htest} too, and
\code{broom::tidy} one with its own column names.

Plots need Python's matplotlib.
}
\value{
\code{ordinal_get} gives a vector, a data frame or further results, and \code{summary} text that
prints as it is. \code{plot} and \code{print} return \code{x} invisibly.
}
\examples{
res <- ordinal_symmetry_test(sunspot.year)
summary(res)
plot(res, "patterns")
ordinal_get(res, "conf_int", alpha = 0.1)

returns <- ordinal_symmetry_test(diff(log(EuStockMarkets)))
ordinal_get(returns, "adjust_pvalues", method = "max-t")
ordinal_get(returns, "sel", series = "DAX")
}
