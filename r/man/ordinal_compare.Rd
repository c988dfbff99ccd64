\name{ordinal_compare}
\alias{ordinal_compare}
\title{Compare the Asymmetry of Two Recordings}
\description{
Tests whether two independent recordings have the same asymmetry. The answer is about these two: to
compare groups of people, use \code{\link{ordinal_group_test}}.
}
\usage{
ordinal_compare(x, y)
}
\arguments{
\item{x, y}{results of \code{\link{ordinal_symmetry_test}}, with the same settings and labels.}
}
\value{
An \code{htest} or, for several series, a data frame.
}
\examples{
set.seed(1)
skewed <- arima.sim(list(ar = 0.6), 1000, rand.gen = rexp)
normal <- arima.sim(list(ar = 0.6), 1000)
ordinal_compare(ordinal_symmetry_test(skewed), ordinal_symmetry_test(normal))
}
