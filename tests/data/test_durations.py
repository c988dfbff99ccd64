import pandas as pd
import pytest

from ordpat import OrdinalSymmetryTest, simulate

V = pd.Series(simulate.ar(600, 0.5, rng=0), pd.to_timedelta(range(0, 300_000, 500), "ms"))


@pytest.mark.parametrize(
    "text", ["0,5s", "2,5s", "1,000ms", "2 5s", "1+2s", "1.5.0s", "0. 5s", "00:00:01,5", "P0.5D"]
)
def test_numbers_that_pandas_would_misread_are_refused(text):
    for call in (
        lambda: OrdinalSymmetryTest(V, delay=text),
        lambda: OrdinalSymmetryTest(V, max_gap=text),
        lambda: OrdinalSymmetryTest(V).windows(text),
        lambda: OrdinalSymmetryTest(V).windows("60s", text),
        lambda: OrdinalSymmetryTest(V, delay=["500ms", "5s"]).fit().sel(delay=text),
    ):
        with pytest.raises(ValueError, match=r"with a point: '0\.5s'"):
            call()


@pytest.mark.parametrize(
    "text",
    ["61.5s", " 61.5 seconds", "1min1500ms", "1 min, 1.5 s", "0 days 00:01:01.5", "PT1M1.5S"],
)
def test_spellings_of_one_duration(text):
    assert OrdinalSymmetryTest(V, delay=text).fit().nobs == 600 - 2 * 123
