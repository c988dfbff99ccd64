"""Results whose numbers are chosen by a test."""

from dataclasses import replace

import numpy as np
import xarray as xr

import ordpat


def results(values, nobs=500, measure="balance", **labels):
    """Measures with these estimates, along these labels. NaN is a result that is absent."""
    values = np.asarray(values, float)
    labels = {"subject": np.arange(len(values))} | labels
    noise = np.broadcast_to(np.sin(np.arange(150.0) ** 2), (*values.shape, 150))
    data = xr.DataArray(noise, labels, [*[*labels][: values.ndim], "time"])
    records = ordpat.OrdinalMeasure(data, measure).fit()._records
    fields = records.values.copy()
    fields["estimate"], fields["nobs"] = values, nobs
    fields["status"][np.isnan(values)] = ordpat.core.status.ABSENT
    return ordpat.MeasureResults(replace(records, values=fields))


def text(res, **options):
    return " ".join(str(res.summary(**options)).split())
