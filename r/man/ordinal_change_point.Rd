\name{ordinal_change_point}
\alias{ordinal_change_point}
\title{Test for a Change in Asymmetry or in a Measure}
\description{
Seeks one change, in the middle 80\% of the series.
}
\usage{
ordinal_change_point(x, measure = NULL, ..., data = NULL)
}
\arguments{
\item{x}{a vector, matrix, time series, data frame, \code{lm} fit or formula: see \link{ordpat}.}
\item{measure}{as for \code{\link{ordinal_measure}}. By default, the asymmetry.}
\item{\dots}{named options, such as \code{symmetry}, \code{order} and \code{delay}: see
  \code{\link{ordinal_symmetry_test}}.}
\item{data}{a data frame or time series with the variables of a formula. It may also come second.}
}
\value{
An \code{htest} or, for several series, a data frame. \code{before} and \code{after} are the values
on each side, and \code{location} is the time or position of the first sample after the change.
}
\examples{
set.seed(1)
x <- c(rnorm(600), cumsum(rnorm(400)))
change <- ordinal_change_point(x, "turning_rate")
change
ordinal_get(change, "location")
}
