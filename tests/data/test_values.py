import array
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from ordpat import OrdinalSymmetryTest, pattern_counts
from ordpat.data.values import as_floats, as_values

X = np.random.default_rng(0).integers(0, 100, 200)
GAPS = np.arange(200) % 37 == 5
HUGE = X + 2**62


def read_only(x):
    x = x.copy()
    x.flags.writeable = False
    return x


@pytest.mark.parametrize(
    "data",
    [
        *(X.astype(dtype) for dtype in ("i1", "u1", "u8", "f2", "f4", "g", ">f8", ">i4", "O")),
        *(list(X), tuple(X.tolist()), array.array("d", X), [Decimal(int(x)) / 7 for x in X]),
        *(read_only(X), np.repeat(X, 2)[::2], X[::-1].copy()[::-1], X[:, None], X[None]),
        *(HUGE, HUGE.astype("u8") + np.uint64(2**63), [int(x) + 10**400 for x in X]),
        1 + X.astype(np.longdouble) * np.finfo(np.longdouble).eps,
        *(pd.Series(X, dtype=dtype) for dtype in ("Int16", "Float32", "Sparse[float]")),
        *(pd.Index(X), pd.array(X), np.ma.MaskedArray(X)),
    ],
    ids=lambda data: f"{type(data).__name__}-{getattr(data, 'dtype', '')}",
)
def test_containers_of_the_same_order_give_the_same_counts(data):
    assert_array_equal(pattern_counts(data), pattern_counts(X.astype(float)))


@pytest.mark.parametrize(
    "data",
    [
        np.ma.MaskedArray(X, GAPS),
        np.ma.MaskedArray(HUGE, GAPS),
        np.ma.masked_invalid(np.where(GAPS, np.inf, X)),
        pd.Series(HUGE, dtype="Int64").mask(GAPS),
        pd.Series(X, dtype="Float64").mask(GAPS),
        *(
            [hole if gap else int(x) for x, gap in zip(HUGE, GAPS, strict=True)]
            for hole in (None, np.nan, pd.NA)
        ),
    ],
)
def test_every_spelling_of_missing(data):
    assert_array_equal(pattern_counts(data), pattern_counts(np.where(GAPS, np.nan, X)))
    with pytest.raises(ValueError, match="missing value at position 5"):
        pattern_counts(data, missing="raise")


def test_large_integers_keep_their_order_beside_floats():
    frame = pd.DataFrame({"big": HUGE, "float": X / 3})
    for data in (frame, xr.Dataset(frame)):
        assert_array_equal(pattern_counts(data), [pattern_counts(X)] * 2)
    by_formula = OrdinalSymmetryTest.from_formula("big + diff(big) ~ 1", frame).fit().counts
    assert_array_equal(by_formula, [pattern_counts(X), pattern_counts(np.diff(X))])


@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        (X + 1j, TypeError, "complex"),
        (X.astype(str), TypeError, "text"),
        ([1, "2", None], TypeError, "'2'"),
        (pd.Series(X).astype(str), TypeError, "not numeric"),
        (pd.Series(X, dtype="category"), TypeError, "categorical"),
        (X > 5, TypeError, "astype"),
        (X.astype("M8[s]"), TypeError, "dates"),
        ("data.csv", TypeError, "read_series"),
        (set(X), TypeError, "set"),
        (None, TypeError, "NoneType"),
        (np.float64(3), ValueError, "single number"),
        (np.where(GAPS, -np.inf, X), ValueError, "infinite value at position 5"),
        ([1, None, np.inf], ValueError, "infinite value at position 2"),
        ([[1, 2, 3], [1, 2]], ValueError, "different lengths"),
        (X.reshape(2, 100), ValueError, "which axis is time"),
    ],
)
def test_bad_input(data, error, message):
    with pytest.raises(error, match=message):
        OrdinalSymmetryTest(data)


def test_values_whose_sum_overflows_are_not_infinite():
    assert_array_equal(pattern_counts(X * 1e306), pattern_counts(X))


@pytest.mark.parametrize("options", [{"ties": "random"}, {"missing": "drop"}, {"ties": "drop"}])
def test_input_is_never_modified(options):
    x = np.where(GAPS, np.nan, X)
    OrdinalSymmetryTest(x, **options).fit()
    assert_array_equal(x, np.where(GAPS, np.nan, X))
    assert x.flags.writeable


@pytest.mark.parametrize("method", ["hac", "adaptive"])
def test_any_axis_of_an_array_can_be_time(method):
    x = np.random.default_rng(0).normal(size=(2, 150, 3))
    res = OrdinalSymmetryTest(x, delay=[1, 2], axis=1).fit(method)
    assert res.counts.shape == (2, 3, 2, 6)
    for i, j, k in np.ndindex(2, 3, 2):
        assert_allclose(
            res.pvalue[i, j, k], OrdinalSymmetryTest(x[i, :, j], delay=k + 1).fit(method).pvalue
        )


@pytest.mark.parametrize("missing", ["skip", "drop"])
def test_no_window_spans_pooled_trials(missing):
    trials = np.where(GAPS, np.nan, X).reshape(10, 20)
    pooled = pattern_counts(trials.T, 3, 2, axis=0, pool=1, missing=missing)
    assert_allclose(pooled, pattern_counts(trials, 3, 2, axis=1, missing=missing).sum(axis=0))
    assert_allclose(
        pattern_counts(pd.DataFrame(trials.T), 3, 2, pool="columns", missing=missing), pooled
    )


STEPS = np.array([3, 0, 7, 7, 1, 20, 2])


@pytest.mark.parametrize(
    ("data", "unit"),
    [
        ([Decimal(int(k)) / 10 for k in STEPS], 0.1),
        ([10**30 + int(k) for k in STEPS], 1),
        ([Decimal(1) + Decimal(int(k)) / 10**25 for k in STEPS], 1e-25),
        (-(2**62) + STEPS, 1),
        (2**64 - 99 + STEPS.astype("u8"), 1),
        (np.ma.masked_equal([*(2**62 + STEPS), 0], 0), 1),
        (1 + STEPS * np.finfo(np.longdouble).eps, float(np.finfo(np.longdouble).eps)),
    ],
)
def test_values_beyond_float64_keep_their_steps(data, unit):
    floats = as_floats(as_values(data, "x"))
    assert_allclose(np.diff(floats[:7]), unit * np.diff(STEPS), rtol=1e-12)


def test_values_of_any_size_keep_their_order():
    for data in (
        np.array([-(2**63), -(2**63) + 1, -1, 0, 1, 2**63 - 2, 2**63 - 1]),
        [-(10**400) - 1, -(10**400), Decimal("1e-400"), Decimal("2e-400"), 0.5, 10**400],
    ):
        floats = as_floats(as_values(data, "x"))
        assert np.isfinite(floats).all()
        assert (np.diff(floats) > 0).all()


@pytest.mark.parametrize(
    "wrap", [list, np.array, pd.Series, lambda x: pd.array(x, "Int32"), lambda x: [*x, None]]
)
def test_the_integer_na_of_r_is_named_in_any_container(wrap):
    with pytest.warns(UserWarning, match="-2147483648.*NA.*reticulate"):
        pattern_counts(wrap([3, 1, -(2**31), 4, 1, 5]))
