"""Pattern counts, and their covariance."""

import math
from dataclasses import dataclass

import numpy as np

from ordpat._typing import Array
from ordpat.core.batch import Chunk
from ordpat.core.moments.estimators import Hac
from ordpat.core.patterns import state_table
from ordpat.core.scores.table import Scores, ScoreTable, indicator_table
from ordpat.core.settings import Embedding
from ordpat.core.tasks.counting import CountedPatterns


@dataclass(frozen=True)
class CountTask:
    embedding: Embedding

    @property
    def overhead(self) -> int:
        return state_table(self.embedding.order).skipped

    def dtype(self, longest: int) -> np.dtype:
        return np.dtype([("counts", "f8", (math.factorial(self.embedding.order),))])

    def fill(self, chunk: Chunk, delay: int, out: Array) -> None:
        patterns = CountedPatterns.of(chunk, self.embedding, delay, self.embedding.ties == "split")
        out["counts"] = patterns.states.pattern_counts()


@dataclass(frozen=True)
class CovarianceTask:
    embedding: Embedding
    estimator: Hac
    guide: ScoreTable  # the scores to which the bandwidth is fitted

    @property
    def overhead(self) -> int:
        return math.factorial(self.embedding.order) ** 2

    def dtype(self, longest: int) -> np.dtype:
        npatterns = math.factorial(self.embedding.order)
        return np.dtype([("omega", "f8", (npatterns, npatterns)), ("bandwidth", "f8")])

    def fill(self, chunk: Chunk, delay: int, out: Array) -> None:
        states = CountedPatterns.of(chunk, self.embedding, delay).states
        out["bandwidth"] = bandwidth = self.estimator.choose_bandwidth(Scores(states, self.guide))
        indicators = Scores(states, indicator_table(self.embedding.order))
        out["omega"] = self.estimator.estimate(indicators, bandwidth).matrix
        out["omega"][states.nobs == 0] = out["bandwidth"][states.nobs == 0] = np.nan
