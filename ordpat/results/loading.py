"""Opening stored results."""

from os import PathLike

from ordpat.results.base import Results


def load(path: str | PathLike[str]) -> Results:
    """Open results that ``save`` wrote, in this release or an earlier one.

    Parameters
    ----------
    path : str or path-like
        A netCDF file.

    Returns
    -------
    results
        Of the kind that was saved, such as `TestResults`, with its labels, settings and notes.

    See Also
    --------
    concat : Join results, stored or fresh, into a study.

    Notes
    -----
    Results of earlier releases have empty ``cautions``: they were not checked for any.

    A netCDF file made from ``to_xarray()`` opens too. It lacks the cosine coefficients, so
    ``contrasts``, ``wald_test``, max-t and `compare` refuse it. For safety pickles are not read
    here: use ``pickle.load`` on those you trust.

    Examples
    --------
    >>> import ordpat, pathlib, tempfile
    >>> res = ordpat.OrdinalSymmetryTest(ordpat.simulate.ar(500, 0.5, rng=0)).fit()
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     res.save(pathlib.Path(folder) / "results.nc")
    ...     ordpat.load(pathlib.Path(folder) / "results.nc").pvalue == res.pvalue
    True
    """
    from ordpat.results.storage import netcdf

    if not isinstance(path, str | PathLike):
        raise TypeError(f"path must be a file name, not {type(path).__name__}")
    kind, records = netcdf.read(path)
    return Results._kinds[kind](records)
