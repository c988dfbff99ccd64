"""What the R package can ask for. Options find their place by name, so R need not list them."""

import inspect
import io
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import ordpat
from ordpat._robject import RObject
from ordpat.data.adapters import rvectors
from ordpat.rbridge import inputs, outputs, wire
from ordpat.report import robjects

Options = dict[str, Any]
_DOTS_PER_INCH = 200
_FOR_PYTHON = ("compute", "null_distribution", "to_r", "to_xarray")


def analyse(
    options: Options,
    model: RObject,
    action: RObject,
    x: RObject,
    seed: RObject,
    formula: RObject | None = None,
    functions: RObject | None = None,
) -> RObject:
    """Make a model of ``x``, cut its windows, and fit it or look for a change."""
    cls = getattr(ordpat, wire.plain(model))
    method = getattr(cls, wire.plain(action))
    _check_names(options, cls, method, also=["window", "step", *["time"] * bool(formula)])
    if formula is None or functions is None:
        data, options = inputs.series(x, options)
        made = cls(data, **_own(options, cls, seed))
    else:
        given = _own(options, cls, seed) | {"time": options.get("time")}
        made = _with_functions(functions, cls.from_formula, wire.plain(formula), x, **given)
    inputs.count_from_one(made)
    if "window" in options:
        made = made.windows(options["window"], options.get("step"))
    elif "step" in options:
        raise TypeError("step is the distance from one window to the next: give window too")
    res = outputs.as_table(method(made, **_own(options, method, seed)))
    outputs.warn_of_cautions(res)
    return outputs.to_r(res)


def group(
    options: Options, results: RObject, formula: RObject, functions: RObject, seed: RObject
) -> RObject:
    cls = ordpat.GroupTest
    _check_names(options, cls, cls.fit)
    study = outputs.from_r(results)
    made = _with_functions(functions, cls, study, wire.plain(formula), **_own(options, cls, seed))
    res = made.fit(**_own(options, cls.fit, seed))
    outputs.warn_of_cautions(res)
    return outputs.to_r(res)


def concat(options: Options, results: RObject, keys: RObject) -> RObject:
    """``keys`` is a data frame, with a row for each of the results."""
    labels = rvectors.to_pandas(keys, "names")
    fits = map(outputs.from_r, results.values)
    keyed = dict(zip(pd.MultiIndex.from_frame(labels), fits, strict=True))
    return outputs.to_r(ordpat.concat(keyed, list(labels.columns)))


def compare(options: Options, x: RObject, y: RObject) -> RObject:
    return outputs.to_r(ordpat.compare(outputs.from_r(x), outputs.from_r(y)))


def get(options: Options, results: RObject, name: RObject, seed: RObject) -> RObject:
    return outputs.to_r(_member(outputs.from_r(results), wire.plain(name), options, seed))


def summary(options: Options, results: RObject, seed: RObject) -> RObject:
    return RObject.strings(_member(outputs.from_r(results), "summary", options, seed).as_text())


def plot(options: Options, results: RObject, seed: RObject, file: RObject | None = None) -> RObject:
    """The figure as R's nativeRaster: a matrix of packed colours, row by row."""
    figure = _member(outputs.from_r(results), "plot", options, seed).figure
    import matplotlib.pyplot as plt

    try:
        if file is not None:
            figure.savefig(wire.plain(file), dpi=_DOTS_PER_INCH)
            return outputs.to_r(None)
        pixels = io.BytesIO()
        figure.set_dpi(_DOTS_PER_INCH)
        with plt.rc_context({"savefig.bbox": None}):
            figure.savefig(pixels, format="rgba", dpi="figure")
    finally:
        plt.close(figure)
    shape = robjects.vector(figure.canvas.get_width_height(physical=True)[::-1])
    attributes = {"dim": shape, "class": RObject.strings("nativeRaster")}
    return RObject("integer", np.frombuffer(pixels.getvalue(), np.int32), attributes)


def _member(res: Any, name: str, options: Options, seed: RObject) -> Any:
    members = [x for x in dir(res) if not x.startswith("_") and x not in _FOR_PYTHON]
    if name not in members:
        raise ValueError(f"these results have no {name!r}: choose from {', '.join(members)}")
    member = getattr(res, name)
    if not inspect.ismethod(member):
        _check_names(options)
        return member
    if name == "sel":
        return member(options)
    _check_names(options, member)
    return member(**_own(options, member, seed))


def _parameters(function: Callable[..., Any]) -> list[str]:
    return [x for x in inspect.signature(function).parameters if x not in ("self", "endog")]


def _check_names(options: Options, *functions: Any, also: list[str] | None = None) -> None:
    known = [name for function in functions for name in _parameters(function)] + (also or [])
    if unknown := [name for name in options if name not in known]:
        choices = f"choose from {', '.join(dict.fromkeys(known))}" if known else "leave it out"
        raise TypeError(f"there is no option {unknown[0]!r} here: {choices}")


def _own(options: Options, function: Callable[..., Any], seed: RObject) -> Options:
    """The options that ``function`` takes. If it may be random, R's generator seeds it."""
    names = _parameters(function)
    own = {name: value for name, value in options.items() if name in names}
    is_random = "rng" in names and ("ties" not in names or own.get("ties") == "random")
    if is_random and "rng" not in own:
        own["rng"] = wire.plain(wire.read(seed.values(wire.write(RObject("list", [])))))
    return own


def _with_functions(functions: RObject, make: Callable[..., Any], *data: Any, **given: Any) -> Any:
    """A formula sees the names of its caller, so the call is made from a frame that has these."""
    call = {"_make": make, "_data": data, "_given": given}
    return eval("_make(*_data, **_given)", inputs.r_functions(functions), call)
