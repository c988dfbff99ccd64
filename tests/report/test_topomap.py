import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from ordpat import OrdinalMeasure, OrdinalSymmetryTest, simulate
from ordpat.data.layout import Layout
from ordpat.report.plotting.head import places

NAMES = ["Fp1", "Fp2", "F7", "F8", "T3", "T4", "Cz", "P3", "P4", "O1", "O2"]
NO_MONTAGE = Layout("pandas")


@pytest.fixture(autouse=True)
def closed():
    yield
    plt.close("all")


def frame(names):
    return pd.DataFrame(simulate.ar(600, 0.5, size=len(names), rng=0).T, columns=names)


def colour_at(ax, place):
    field = ax.images[0].get_array()
    column, row = np.rint((place + 1) / 2 * (len(field) - 1)).astype(int)
    return field[row, column]


def test_sensors_lie_inside_the_head_and_on_their_own_side():
    at = places(NO_MONTAGE, NAMES)
    assert max(np.hypot(*place) for place in at.values()) < 0.95
    assert np.hypot(*at["Cz"]) < 0.1
    assert at["Fp1"][0] < 0 < at["Fp2"][0]
    assert at["O1"][1] < -0.7 < 0.7 < at["Fp1"][1]


def test_each_sensor_has_the_colour_of_its_value():
    res = OrdinalMeasure(frame(NAMES), "balance").fit()
    ax = res.plot("topomap")
    assert ax.figure is plt.gcf()
    drawn = [colour_at(ax, place) for place in places(NO_MONTAGE, NAMES).values()]
    assert_allclose(drawn, res.estimate, atol=0.03 * np.ptp(res.estimate))


def test_significant_channels_are_marked_and_red_is_above_zero_in_every_map():
    data = frame(NAMES).assign(O2=simulate.ar(600, 0.5, "exponential", rng=0))
    res, at = OrdinalSymmetryTest(data).fit(), places(NO_MONTAGE, NAMES)
    ax, found = res.plot("topomap"), data.columns[res.adjust_pvalues() < 0.05]
    assert "O2" in found
    assert_allclose(ax.lines[1].get_xydata(), [at[name] for name in found], atol=1e-3)
    unsigned, signed = ax.images[0], OrdinalMeasure(data, "balance").fit().plot("topomap").images[0]
    assert_allclose(unsigned.to_rgba(0.0), signed.to_rgba(0.0), atol=0.02)
    assert_allclose(unsigned.to_rgba(1.0), signed.to_rgba(1.0), atol=0.02)


def test_bipolar_channels_lie_between_their_electrodes():
    names = ["Fp1-F7", "Fp1-F3", "EEG F7-T3"]
    single = places(NO_MONTAGE, ["Fp1", "F7", "F3", "T3"])
    anodes = dict(zip(names, [[-0.03, 0.11, 0.03]] * 2 + [[-0.07, 0.07, 0.03]], strict=True))
    for layout in (NO_MONTAGE, Layout("xarray", positions=anodes)):
        at = places(layout, names)
        for name, ends in (("Fp1-F3", ("Fp1", "F3")), ("EEG F7-T3", ("F7", "T3"))):
            half = np.hypot(*single[ends[0]] - single[ends[1]]) / 2
            assert_allclose([np.hypot(*at[name] - single[end]) for end in ends], half, rtol=0.15)


def test_gradiometers_at_one_place_are_averaged_and_the_figure_says_so():
    info = mne.create_info([f"MEG {i}" for i in range(8)], 100.0, "grad")
    corners = 0.06 * np.array([[1, 1, 1.5], [1, -1, 1.5], [-1, 1, 1.5], [-1, -1, 1.5]])
    for i, channel in enumerate(info["chs"]):
        channel["loc"][:3] = corners[i // 2]
    raw = mne.io.RawArray(frame(range(8)).to_numpy().T, info, verbose="error")
    res = OrdinalMeasure(raw, "balance").fit()
    ax = res.plot("topomap")
    means = res.estimate.to_numpy().reshape(4, 2).mean(axis=1)
    drawn = [colour_at(ax, place) for place in ax.lines[0].get_xydata()]
    assert_allclose(drawn, means, atol=0.03 * np.ptp(means))
    assert "their mean" in ax.figure.legends[0].texts[0].get_text()


def test_a_numbered_cap_is_not_taken_for_the_10_20_system():
    with pytest.raises(ValueError, match="set_montage"):
        places(NO_MONTAGE, [f"{row}{i}" for row in "ABCD" for i in range(1, 33)])
    with pytest.warns(UserWarning, match="'T1', 'T2', 'ECG'"):
        assert list(places(NO_MONTAGE, [*NAMES, "T1", "T2", "ECG"])) == NAMES
