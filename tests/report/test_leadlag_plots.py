import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ordpat
from ordpat import LeadLagTest, simulate

NAMES = ["Oz", "C3", "C4", "Fz"]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def model(seed=0, delay=1, share=0.7):
    """Fz leads Oz."""
    own = simulate.ar(801, 0.5, size=4, rng=seed)
    own[0, 1:] += share * own[3, :-1]
    return LeadLagTest(pd.DataFrame(own[:, 1:].T, columns=NAMES), delay)


def test_the_matrix_marks_significant_pairs():
    res = model().fit()
    ax = res.plot()
    assert_allclose(ax.images[0].get_array(), res.matrix())
    assert sorted(ax.lines[-1].get_xydata().tolist()) == [[0, 3], [3, 0]]
    assert [label.get_text() for label in ax.get_yticklabels()] == NAMES


def test_arrows_run_from_leader_to_follower():
    ax = model().fit().plot("arrows")
    places = {text.get_text(): text.get_position() for text in ax.texts}
    (arrow,) = ax.patches
    assert_allclose(arrow._posA_posB, [places["Fz"], places["Oz"]])
    assert places["Fz"][1] > 0 > places["Oz"][1]


def test_subjects_are_averaged_and_not_marked():
    fits = [model(seed, [1, 2]).fit() for seed in range(6)]
    study = ordpat.concat(fits, "subject")
    ax = study.plot("matrix")
    second = ax.figure.axes[1]
    assert second.get_title() == "delay 2" and len(second.lines) == 1
    expected = np.mean([res.matrix().loc[2] for res in fits], axis=0)
    assert_allclose(second.images[0].get_array(), expected, atol=1e-15)
    assert len(ordpat.GroupTest(study.sel(delay=1)).fit(rng=0).plot("arrows").patches) == 1


def test_the_arrows_of_a_contrast_do_not_claim_a_leader():
    fits = {(i, k): model(2 * i + k, share=0.7 * k).fit() for i in range(10) for k in (0, 1)}
    group = ordpat.GroupTest(ordpat.concat(fits, ["subject", "visit"]), "C(visit)").fit(rng=0)
    legend = group.plot("arrows").figure.legends[0]
    assert legend.get_texts()[0].get_text().startswith("The way in which the lead grows")


def test_the_lead_against_the_delay():
    res = model(delay=[1, 2, 3]).fit().sel(first="Fz", second="Oz")
    assert_allclose(res.plot().lines[0].get_xydata().T, [[1, 2, 3], res.estimate])


def test_what_cannot_be_drawn():
    with pytest.raises(ValueError, match="by='pair'"):
        model().fit("channel").plot("arrows")
    with pytest.raises(ValueError, match="choose fewer"):
        model(delay=[1, 2]).fit().plot("matrix", plt.subplots()[1])
