\name{lead_lag_test}
\alias{lead_lag_test}
\title{Test for Leads and Lags Between Series}
\description{
Tests whether the rises and falls of one series come before those of another more than after them.
Mixing without delay gives no lead. A lead is no cause, and turns if one series changes its sign.
}
\usage{
lead_lag_test(x, delay = 1, by = "pair", ..., data = NULL)
}
\arguments{
\item{x}{two or more series: a matrix, time series, data frame, or a formula such as
  \code{cbind(a, b) ~ 1 | group}. See \link{ordpat}.}
\item{delay}{the spacing of a pattern's samples: a number, a duration, or several of either.}
\item{by}{\code{"pair"}, \code{"channel"} (each against the rest) or \code{"all"} (the whole).}
\item{\dots}{named options, as for \code{\link{ordinal_symmetry_test}}. \code{pairs} chooses pairs,
  as in \code{list(c("DAX", "SMI"))} or as the rows of a matrix. For an array, \code{between} is the
  dimension of the channels.}
\item{data}{a data frame or time series with the variables of a formula. It may also come second.}
}
\value{
A data frame with \code{estimate}, \code{std_err} and \code{pvalue}, or for one result an
\code{htest}. For a pair, a positive estimate says that \code{first} leads \code{second}.
}
\seealso{\code{\link{ordinal_get}} for the report and plots.}
\examples{
returns <- diff(log(EuStockMarkets))
leads <- lead_lag_test(returns)
leads
ordinal_get(leads, "matrix")

lead_lag_test(returns[, c("DAX", "SMI")])
lead_lag_test(returns, by = "all")
}
