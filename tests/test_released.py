"""What a release computed and stored stays as it was."""

import json
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ordpat
from ordpat.results.storage import FORMAT_VERSION, format_2
from tests.stored import cases

FOLDER = Path(__file__).parent / "stored" / "format-1"
RELEASED = json.loads((FOLDER / "numbers.json").read_text())
FITS = [name for name, numbers in RELEASED.items() if isinstance(numbers, dict)]


def unpickled(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


def assert_same_summary(old, fresh):
    """But for what has been added since."""
    records, notes = format_2.upgraded(fresh._records), old._records.notes
    assert set(notes) <= set(records.notes)
    assert str(old.summary()) == str(type(fresh)(replace(records, notes=notes)).summary())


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
    assert_same_summary(unpickled(name), fits[name])


@pytest.mark.parametrize("name", [name for name in RELEASED if name not in FITS])
def test_fresh_and_pickled_follow_ups_give_the_released_numbers(name):
    fresh = cases.follow_ups()[name]
    for res in (fresh, unpickled(name)):
        assert_allclose(np.ravel(list(res)), RELEASED[name], 1e-5)
    assert_same_summary(unpickled(name), fresh)


def test_pickled_partitions_and_null_laws_open(fits):
    partition, law = unpickled("parts")
    assert partition == fits["custom"].partition
    assert law.ppf(0.05) == pytest.approx(RELEASED["custom"]["critical_value"][0])


@pytest.mark.parametrize("name", FITS)
def test_netcdf_files_open_with_all_that_they_hold(fits, name, tmp_path):
    fresh, old = fits[name], ordpat.load(FOLDER / f"{name}.nc")
    old.save(tmp_path / "again.nc")
    for res in (old, ordpat.load(tmp_path / "again.nc")):
        found, right = res.to_frame(), fresh.to_frame().assign(cautions="")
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


LATER = [folder for folder in sorted(FOLDER.parent.glob("format-*")) if folder != FOLDER]
each_format = pytest.mark.parametrize("folder", LATER, ids=lambda folder: folder.name)


@pytest.fixture(scope="module")
def kinds():
    return cases.all_kinds()


def stored(folder, name):
    yield pickle.loads((folder / f"{name}.pickle").read_bytes())
    yield ordpat.load(folder / f"{name}.nc")


@each_format
def test_every_kind_opens_whole(folder, kinds):
    for name, expected in json.loads((folder / "numbers.json").read_text()).items():
        fresh, olds = kinds[name], list(stored(folder, name))
        for res in (fresh, *olds):
            found = cases.outcome(res)
            for field, values in expected.items():
                assert_allclose(found[field], values, 1e-5, 1e-13, err_msg=f"{name}: {field}")
        for old in olds:
            if folder.name == f"format-{FORMAT_VERSION}":
                assert str(old.summary()) == str(fresh.summary())
            else:
                assert_same_summary(old, fresh)


@each_format
def test_joining_stored_and_fresh_results_loses_no_field(folder, kinds):
    for name in json.loads((folder / "numbers.json").read_text()):
        fresh = kinds[name]
        for old in stored(folder, name):
            part = ordpat.concat({"old": old, "new": fresh}, "age_of_fit").sel(age_of_fit="new")
            lost = set(fresh._records.values.dtype.names) - set(part._records.values.dtype.names)
            assert lost <= {"component_means"}  # which GroupTest then derives from the coefficients
            columns = fresh.to_frame().columns
            pd.testing.assert_frame_equal(part.to_frame()[columns], fresh.to_frame(), False)


@each_format
def test_a_file_made_from_to_xarray_keeps_its_intervals(folder, kinds):
    assert_allclose(
        ordpat.load(folder / "dataset.nc").conf_int(0.2), kinds["measure"].conf_int(0.2)
    )


@each_format
@pytest.mark.parametrize("zone", cases.ZONES)
def test_every_zone_opens(folder, zone):
    found, right = ordpat.load(folder / f"zone-{zone}.nc").estimate, cases.zoned(zone).estimate
    assert list(map(repr, found.index)) == list(map(repr, right.index))
    assert_allclose(found, right)
