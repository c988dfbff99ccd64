"""The real series that checks and measurements share."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import ordpat

# record: the paper's label, its share of blocks rejected in percent, and its mean p-value
HEART_RECORDS = {
    "011": ("17 M", 89.0, 0.0390),
    "006": ("32 M", 71.2, 0.0853),
    "000": ("53 M", 47.2, 0.1379),
    "413": ("12 F", 86.1, 0.0268),
    "009": ("24 F", 93.2, 0.0242),
    "013": ("51 F", 85.1, 0.0026),
}
_CHANNELS = "Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 SP1 SP2 F7 F8 T3 T4 T5 T6 Fz Cz Pz"


def sp500_returns(folder: Path) -> pd.Series:
    closes = ordpat.read_series(folder / "sp500" / "GSPC.csv", "Close")["Close"]
    return np.log(closes["1990-01-02":"2011-08-04"]).diff().iloc[1:]


def heart_rates(folder: Path) -> pd.DataFrame:
    """A long table with the columns record and rr."""
    records = {
        name: ordpat.read_series(folder / "rr" / f"{name}.txt")["V1"] for name in HEART_RECORDS
    }
    return pd.concat(records, names=["record", "beat"]).rename("rr").reset_index()


def scalp_eeg(folder: Path) -> xr.DataArray:
    files = sorted((folder / "eeg" / "seizure").glob("ch*.inp"))
    values = np.array([ordpat.read_series(file)["V1"] for file in files])
    time = pd.to_timedelta(np.arange(values.shape[1]) * 10, unit="ms")
    eeg = xr.DataArray(values, coords={"channel": _CHANNELS.split(), "time": time})
    return eeg.drop_sel(channel=["SP1", "SP2", "Cz"])


def segments(name: str, folder: Path) -> np.ndarray:
    """A row for each segment of "Bonn Z" or "Bonn S", or for each 1500 beats of "heart rate"."""
    if name.startswith("Bonn"):
        files = sorted((folder / "eeg" / "bonn" / name[-1]).iterdir())
        return np.array([ordpat.read_series(file)["V1"] for file in files])
    records = (own.to_numpy() for _, own in heart_rates(folder).groupby("record")["rr"])
    return np.vstack([x[: len(x) // 1500 * 1500].reshape(-1, 1500) for x in records])


def resting_eeg(folder: Path) -> dict[str, Any]:
    """The scalp channels of each subject of the arithmetic study, less the padding at the end."""
    import mne

    raws = {}
    for file in sorted((folder / "eeg" / "arithmetic").glob("*_1.edf")):
        raw = mne.io.read_raw_edf(file, exclude=["EEG A2-A1", "ECG ECG"], verbose="error")
        raws[file.stem[:-2]] = raw.crop(0, raw.times[-1] - 2)
    return raws
