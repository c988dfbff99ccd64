\name{ordinal_group_test}
\alias{ordinal_group_test}
\alias{ordinal_concat}
\title{Regress the Results of Many Subjects}
\description{
\code{ordinal_group_test} regresses tests, measures or leads on conditions and covariates, with the
subject as the unit. \code{ordinal_concat} joins results that were computed one by one.
}
\usage{
ordinal_group_test(results, formula = ~1, data = NULL, subject = "subject", ...)

ordinal_concat(results, names = "subject")
}
\arguments{
\item{results}{a data frame of results with a column for the subject, or some of its rows. Or a list
  of results, named by subject; for \code{ordinal_concat} it may be nested.}
\item{formula}{one-sided: \code{~1} for one sample, \code{~condition} for pairs,
  \code{~group + age}. It may name labels of the results, columns of \code{data}, and
  \code{tie_fraction}, \code{flat_fraction} and \code{nobs}.}
\item{data}{a data frame of covariates, with the subjects in a column, or as row names that are
  text.}
\item{subject}{the name of the label that tells the subjects apart.}
\item{\dots}{named options of Python's \code{GroupTest} and its \code{fit}, such as
  \code{response = "asymmetry"}, \code{average = "series"}, \code{joint = TRUE} and \code{draws}.}
\item{names}{a label for each level of nesting, from the outermost.}
}
\details{
Standard errors are clustered by subject, by the jackknife (CR3), so they are a little larger than
those of \code{t.test}. P-values come from resampling whole subjects; \code{summary} says how.

The labels that the formula leaves over, such as \code{series} and \code{delay}, are the family that
\code{pvalue_adjusted} allows for. Every factor, ordered or not, is compared with its first level;
\code{options("contrasts")} plays no part. A function sees each subject's value once, so
\code{scale(age)} is over subjects.
}
\value{
\code{ordinal_group_test} gives a data frame with a row for each term and member of the family.
\code{ordinal_concat} gives a data frame of results.
}
\examples{
set.seed(1)
long <- expand.grid(t = 1:300, condition = c("rest", "task"), subject = 1:8)
long$y <- rnorm(nrow(long)) + (long$condition == "rest") * 2 * sin(long$t / 2)
people <- data.frame(subject = 1:8, age = c(31, 45, 28, 52, 39, 61, 24, 47))

study <- ordinal_measure(y ~ 1 | subject + condition, long)
ordinal_group_test(study, ~ condition + age, people)
ordinal_group_test(subset(study, condition == "rest"), ~age, people)

fits <- lapply(split(long$y, long$subject), ordinal_measure)
ordinal_concat(fits)
}
