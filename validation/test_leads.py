"""Leads against R, and on the resting EEG."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ordpat
from ordpat import LeadLagTest, simulate
from validation import leads, recordings

# The mean and the slowest cosines are regressors; the t test is of what the cosines explain.
IN_R = """
function(x, y, delay, terms) {
  s <- sign(diff(cbind(x, y), lag = delay))
  early <- head(s, -delay); late <- tail(s, -delay)
  score <- na.omit(early[, 1] * late[, 2] - early[, 2] * late[, 1]) / 2
  n <- length(score)
  slow <- fitted(lm(as.vector(score) ~ cos(outer(pi * (1:n - 0.5) / n, 1:terms))))
  error <- sqrt(sum((slow - mean(score))^2) / terms / n)
  c(mean(score), error, 2 * pt(-abs(mean(score) / error), terms),
    mean(score) + qt(c(0.025, 0.975), terms) * error)
}
"""


@pytest.mark.parametrize(("process", "delay"), [("ar(0.5)", 1), ("lowpass", 3), ("rounded", 2)])
def test_the_t_test_in_r(robjects, process, delay):
    x, y = simulate.process(process, 1500, size=2, rng=0)
    y += np.roll(x, 1) / 4
    x[200:230] = y[900] = np.nan
    res = LeadLagTest([x, y], delay, axis=1).fit().sel(first=0, second=1)
    expected = robjects.r(IN_R)(*map(robjects.FloatVector, (x, y)), delay, res.df)
    assert_allclose([res.estimate, res.std_err, res.pvalue, *res.conf_int()], expected, rtol=1e-4)


def test_resting_eeg(data_folder):
    models = {k: LeadLagTest(raw, "8ms") for k, raw in recordings.resting_eeg(data_folder).items()}
    assert all(model.fit("all").pvalue < 0.01 for model in models.values())
    study = ordpat.concat({name: model.fit() for name, model in models.items()}, "subject")
    assert (study.pvalue < 0.05).mean() == pytest.approx(0.53, abs=0.01)
    group = ordpat.GroupTest(study).fit(rng=0).to_frame().nsmallest(5, "pvalue_adjusted")
    assert (group["first"] + ", " + group["second"]).tolist()[:3] == [
        f"EEG {leader}, EEG O2" for leader in ("T6", "P4", "T4")
    ]
    exact = [0.0194, 0.0279, 0.0393, 0.0464, 0.0647]  # over all 65,536 changes of subjects' signs
    assert_allclose(group["pvalue_adjusted"], exact, atol=0.007)
    lead = study.sel(first="EEG T6", second="EEG O2").estimate.to_numpy()
    assert lead.mean() == pytest.approx(0.027, abs=0.0005)
    assert lead.mean() / lead.std(ddof=1) * 4 == pytest.approx(4.6, abs=0.1)


def test_a_mixture_fools_a_test_that_takes_samples_for_independent():
    assert leads.others("alpha", 40)["independent"] > 0.3
    assert 0.03 < leads.size("alpha", True, 100)["pair"] < 0.09
