"""What a release computed and stored stays as it was."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ordpat
from tests.stored import cases

FOLDER = Path(__file__).parent / "stored" / "format-1"
RELEASED = json.loads((FOLDER / "numbers.json").read_text())
FITS = [name for name, numbers in RELEASED.items() if isinstance(numbers, dict)]


def unpickled(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


@pytest.fixture(scope="module")
def fits():
    return cases.fits()


@pytest.mark.parametrize("name", FITS)
def test_fresh_and_pickled_fits_give_the_released_numbers(fits, name):
    for res in (fits[name], unpickled(name)):
        for field, values in cases.numbers(res).items():
            single_precision = field in ("wald", "max-t")
            tolerance = 1e-5 if single_precision else 1e-8
            assert_allclose(values, RELEASED[name][field], tolerance, 1e-13, err_msg=field)
    assert str(unpickled(name).summary()) == str(fits[name].summary())


@pytest.mark.parametrize("name", [name for name in RELEASED if name not in FITS])
def test_fresh_and_pickled_follow_ups_give_the_released_numbers(name):
    fresh = cases.follow_ups()[name]
    for res in (fresh, unpickled(name)):
        assert_allclose(np.ravel(list(res)), RELEASED[name], 1e-5)
    assert str(unpickled(name).summary()) == str(fresh.summary())


def test_pickled_partitions_and_null_laws_open(fits):
    partition, law = unpickled("parts")
    assert partition == fits["custom"].partition
    assert law.ppf(0.05) == pytest.approx(RELEASED["custom"]["critical_value"][0])


@pytest.mark.parametrize("name", FITS)
def test_netcdf_files_open_with_all_that_they_hold(fits, name, tmp_path):
    fresh, stored = fits[name], ordpat.load(FOLDER / f"{name}.nc")
    stored.save(tmp_path / "again.nc")
    for res in (stored, ordpat.load(tmp_path / "again.nc")):
        found, right = res.to_frame(), fresh.to_frame()
        pd.testing.assert_frame_equal(found[right.columns], right, check_dtype=False, rtol=1e-7)
        assert_allclose(np.ravel(res.critical_value()), RELEASED[name]["critical_value"])
        assert_allclose(np.ravel(res.counts), RELEASED[name]["counts"])
        assert res.partition == fresh.partition
        assert "H0" in str(res.summary())
        for method in (res.wald_test, res.contrasts, lambda r=res: r.adjust_pvalues("max-t")):
            with pytest.raises(ValueError, match=r"lack.*save\(\)"):
                method()


def test_old_and_new_results_can_be_joined(fits):
    joined = ordpat.concat([unpickled("frame"), fits["frame"]])
    assert_allclose(joined.pvalue, RELEASED["frame"]["pvalue"] * 2)


SECOND = FOLDER.with_name("format-2")


def test_every_kind_stored_in_format_2_opens_whole():
    expected = json.loads((SECOND / "numbers.json").read_text())
    for name, fresh in cases.all_kinds().items():
        pickled = pickle.loads((SECOND / f"{name}.pickle").read_bytes())
        for res in (fresh, pickled, ordpat.load(SECOND / f"{name}.nc")):
            found = cases.outcome(res)
            for field, values in expected[name].items():
                assert_allclose(found[field], values, 1e-5, 1e-13, err_msg=f"{name}: {field}")
            assert str(res.summary()) == str(fresh.summary())
