# The test in base R and sandwich, written from the definitions and sharing no code with ordpat.
suppressMessages(library(sandwich))

permutations <- function(values) {
  if (length(values) == 1) return(matrix(values))
  do.call(rbind, lapply(values, function(v) cbind(v, permutations(setdiff(values, v)))))
}

# One row for each usable window, one column for each rank vector in lexicographic order.
indicators <- function(x, d, delay = 1, ties = "split") {
  patterns <- permutations(seq_len(d))
  rows <- lapply(seq_len(length(x) - (d - 1) * delay), function(t) {
    w <- x[t + delay * (seq_len(d) - 1)]
    if (anyNA(w) || (ties == "drop" && anyDuplicated(w))) return(NULL)
    low <- rank(w, ties.method = if (ties %in% c("first", "last")) ties else "min")
    high <- rank(w, ties.method = if (ties %in% c("first", "last")) ties else "max")
    fits <- colSums(t(patterns) >= low & t(patterns) <= high) == d
    fits / sum(fits)
  })
  do.call(rbind, rows)
}

# I - P
residual_maker <- function(d, symmetry) {
  key <- apply(permutations(seq_len(d)), 1, function(r) {
    images <- switch(symmetry,
      reversal = list(r, rev(r)),
      reflection = list(r, d + 1 - r),
      gaussian = list(r, rev(r), d + 1 - r, rev(d + 1 - r)),
      uniform = list(sort(r)))
    min(sapply(images, paste, collapse = ""))
  })
  same <- outer(key, key, "==")
  diag(length(key)) - same / rowSums(same)
}

omega_lrvar <- function(Y, kernel, bw, ...) {
  nrow(Y) * lrvar(Y, prewhite = FALSE, adjust = FALSE, kernel = kernel, bw = bw, ...)
}

omega_kernhac <- function(Y, kernel, bw, ...) {
  nrow(Y) * kernHAC(lm(Y ~ 1), prewhite = FALSE, adjust = FALSE, kernel = kernel, bw = bw, ...)
}

andrews <- function(Y, d, symmetry, kernel) {
  Z <- Y %*% residual_maker(d, symmetry)
  Z <- Z[, apply(Z, 2, sd) > 1e-9]
  bwAndrews(lm(Z ~ 1), kernel = kernel, prewhite = 0)
}

# P(sum(weights * chisq_1) > q) by Ruben's mixture of chi-square laws, whose terms are all positive.
weighted_chisq_tail <- function(q, weights) {
  base <- min(weights)
  ratio <- 1 - base / weights
  a <- prod(sqrt(base / weights))
  sums <- tail <- k <- 0
  while (k < 10 * length(weights) / (1 - max(ratio)) || a > 1e-18 * tail) {
    tail <- tail + a * pchisq(q / base, length(weights) + 2 * k, lower.tail = FALSE)
    k <- k + 1
    sums <- ratio * (a + sums)
    a <- sum(sums) / (2 * k)
  }
  tail
}

# The default test: statistic, p-value, bandwidth, then the weights.
symmetry_test <- function(x, d, symmetry, kernel = "Parzen") {
  Y <- indicators(x, d)
  n <- nrow(Y)
  R <- residual_maker(d, symmetry)
  bw <- max(andrews(Y, d, symmetry, kernel), 4 * n^(1 / 5))
  lags <- (1 - n):(n - 1)
  correction <- 1 - sum(kweights(lags / bw, kernel) * (1 - abs(lags) / n)) / n
  M <- R %*% omega_lrvar(Y, kernel, bw, tol = 0) %*% R / correction
  weights <- eigen(M, symmetric = TRUE)$values[seq_len(round(sum(diag(R))))]
  p <- colMeans(Y)
  S <- (sum(colSums(Y)^2) - n) / (n * (n - 1))
  statistic <- n * (sum((p - R %*% p)^2) - S)
  c(statistic, weighted_chisq_tail(1 - S - statistic, weights), bw, weights)
}
