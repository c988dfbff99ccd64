\name{ordinal_measure}
\alias{ordinal_measure}
\title{Permutation Entropy and Its Kin, with Standard Errors}
\description{
Estimates a measure of the ordinal patterns, with an interval that allows for serial dependence.
}
\usage{
ordinal_measure(x, measure = "entropy", order = 3, delay = 1, ..., data = NULL)
}
\arguments{
\item{x}{a vector, matrix, time series, data frame, \code{lm} fit or formula: see \link{ordpat}.}
\item{measure}{one or several of \code{"entropy"} (normalised to 1), \code{"weighted_entropy"},
  \code{"complexity"}, \code{"balance"}, \code{"turning_rate"}, \code{"rotation"},
  \code{"scaling"}, \code{"porta"}, \code{"guzik"}, \code{"slope"} and \code{"level"}.}
\item{order}{the length of a pattern, 2 to 7.}
\item{delay}{the spacing of a pattern's samples: a number, a duration, or several of either.}
\item{\dots}{named options, as for \code{\link{ordinal_symmetry_test}}. With several delays,
  \code{coarse = TRUE} gives the multiscale measure.}
\item{data}{a data frame or time series with the variables of a formula. It may also come second.}
}
\value{
For one result an \code{htest} with \code{estimate}, \code{stderr} and \code{conf.int}, and no
p-value. For several a data frame, with their labels, \code{estimate}, \code{std_err}, the 95\%
interval from \code{lower} to \code{upper}, and more.
}
\seealso{\code{\link{ordinal_group_test}} to compare people.}
\examples{
ordinal_measure(sunspot.year, "entropy")
ordinal_measure(treering, c("entropy", "turning_rate"), window = 2000)
}
