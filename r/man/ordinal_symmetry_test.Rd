\name{ordinal_symmetry_test}
\alias{ordinal_symmetry_test}
\title{Test a Time Series for Time Reversibility or Another Symmetry}
\description{
Tests whether the ordinal patterns that a symmetry pairs up are equally likely.
}
\usage{
ordinal_symmetry_test(x, symmetry = "reversal", order = 3, delay = 1,
                      method = "hac", ..., data = NULL)
}
\arguments{
\item{x}{a vector, matrix, time series, data frame, \code{lm} fit or formula: see \link{ordpat}.}
\item{symmetry}{\code{"reversal"} (time reversibility), \code{"reflection"} (up and down),
  \code{"gaussian"} (both), \code{"uniform"}, or classes of patterns, as in
  \code{list(c("123", "321"))}, which imply the order.}
\item{order}{the length of a pattern, 2 to 7.}
\item{delay}{the spacing of a pattern's samples: a number, a duration, or several of either.}
\item{method}{\code{"hac"} is the published test of Betken, Micali and Ruiz Marin.
  \code{"adaptive"} gets more power from the same patterns. \code{"omnibus"}, the choice for new
  work, also tries longer delays and two scores of the ranks.}
\item{\dots}{named options: see below.}
\item{data}{a data frame or time series with the variables of a formula. It may also come second.}
}
\section{Options}{
Every option of the Python class and of its \code{fit} is taken under its own name. A wrong name
gives the list. The commonest:
\describe{
\item{\code{ties}}{\code{"split"} (the default) shares a tied pattern among those that fit it. Also
  \code{"random"}, \code{"drop"}, \code{"first"} and \code{"last"}.}
\item{\code{missing}}{\code{"skip"} (the default) leaves out the patterns that touch an \code{NA};
  \code{"drop"} closes up without the values; \code{"raise"} refuses.}
\item{\code{window}, \code{step}}{a result for each window of time, labelled by its start: numbers
  of samples, or durations such as \code{"30s"} and \code{"5Y"}.}
\item{\code{time}}{with a formula, the name of the column by which each group is sorted.}
\item{\code{pool}}{the dimension, or for a formula the column, of trials to pool into one test.}
\item{\code{max_gap}}{a longer step between time stamps is a gap that no pattern spans.}
\item{\code{kernel}, \code{bandwidth}}{of \code{"hac"}, on the scale of \pkg{sandwich}.}
}
}
\value{
For one series an \code{htest}. Its estimate is D2, which is 0 under symmetry and negative
otherwise. For several a data frame, with their labels, \code{statistic}, \code{pvalue},
\code{asymmetry} (the effect size: -D2 without its bias), \code{cautions} and more. A series that
cannot be tested has \code{NA} there, and its \code{status} says why.
}
\note{
The increments of the series must be stationary, with short memory: a trend counts as asymmetry.
}
\seealso{\code{\link{ordinal_get}} for the report, plots and details.}
\examples{
res <- ordinal_symmetry_test(sunspot.year, order = 4, method = "omnibus")
res
ordinal_get(res, "components")

ordinal_symmetry_test(diff(log(EuStockMarkets)))
ordinal_symmetry_test(Wind ~ 1 | Month, data = airquality)
ordinal_symmetry_test(lm(Wind ~ poly(Temp, 2), airquality))
}
