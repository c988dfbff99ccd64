"""One adapter for each kind of container. Each hands over a Recording, and decides nothing else."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from ordpat._robject import RObject
from ordpat.data.recording import Axes, Recording

# The package that defines a container, and the module that adapts it. Neither is imported early.
_ADAPTERS = {
    "pandas": "frames",
    "xarray": "xarrays",
    "polars": "columnar",
    "pyarrow": "columnar",
    "mne": "mne",
    "statsmodels": "fitted",
    "arch": "volatility",
    "rpy2": "rvectors",
}


def adapt(data: Any, axes: Axes, what: str) -> Recording:
    if axes.axis is not None and axes.dim is not None:
        raise ValueError("axis and dim both name the time axis: give one of them")
    if type(data).__module__.partition(".")[0] in ("dask", "dask_expr"):
        data = data.compute()  # read as an array, it would lose its mask or its index
    module = _adapter_of(data)
    if axes.dim is not None and module not in ("xarrays", "mne"):
        raise TypeError(f"dim names a dimension of xarray data; for {what}, use axis")
    adapter: Callable[..., Recording] = import_module(f"{__name__}.{module}").adapt
    return adapter(data, axes, what)


def as_pandas(data: Any, what: str) -> Any:
    """A table of polars, pyarrow or R as a pandas one. Anything else comes back as it is."""
    module = _adapter_of(data)
    if module not in ("columnar", "rvectors"):
        return data
    return import_module(f"{__name__}.{module}").to_pandas(data, what)


def _adapter_of(data: Any) -> str:
    if isinstance(data, RObject):
        return "rvectors"
    packages = (cls.__module__.partition(".")[0] for cls in type(data).__mro__)
    return next((_ADAPTERS[package] for package in packages if package in _ADAPTERS), "arrays")
