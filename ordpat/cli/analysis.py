"""From one file to its results."""

import argparse
import io
import sys
import warnings
from typing import Any

import pandas as pd

import ordpat
from ordpat.cli.arguments import given
from ordpat.cli.messages import Note
from ordpat.data.residuals import RESIDUALS_NOTE

_READING = (
    *("time", "sep", "decimal", "dayfirst", "date_format", "time_unit"),
    *("header", "skip_rows", "na_values", "encoding", "transpose", "sheet", "stack"),
)


def analyse(file: str | None, args: argparse.Namespace, progress: bool | str) -> Any:
    """Without a file, the example."""
    frame = _load(file, args)
    options = given(args, "symmetry", "order", "ties", "missing", "max_gap", "coarse")
    options["rng"] = args.seed
    for name, values in given(args, "delay", "measure").items():
        options[name] = values if len(values) > 1 else values[0]
    kind: Any = ordpat.OrdinalMeasure if args.measure else ordpat.OrdinalSymmetryTest
    kind = ordpat.LeadLagTest if args.lead_lag else kind
    if args.formula is None:
        model = kind(_choose(frame, args), **options)
    else:
        model = kind.from_formula(args.formula, frame, frame.index.name, **options)
    if args.window is not None:
        model = model.windows(args.window, args.step)
    run = model.change_point if args.change_point else model.fit
    settings = given(args, "method", "kernel", "bandwidth", "shocks")
    settings |= {"by": args.lead_lag} if args.lead_lag else {}
    settings |= {"errors": False} if args.no_errors else {}
    res = run(progress=progress, **settings)
    for note in model._sample.notes:
        if note != RESIDUALS_NOTE:
            warnings.warn(note, Note, stacklevel=1)
    return res


def _load(file: str | None, args: argparse.Namespace) -> pd.DataFrame:
    source: Any = sys.stdin.buffer if file == "-" else file
    if file is None:
        from statsmodels.datasets import sunspots

        source = io.StringIO(sunspots.load_pandas().data.to_csv(index=False))
    options = given(args, *_READING)
    if not (args.column or args.all_columns or args.formula or args.lead_lag or "time" in options):
        options.setdefault("stack", "auto")
    if args.formula is None:
        return ordpat.read_series(source, args.column, **options)
    from ordpat.data.formulas.parsing import parse

    formula, names = parse(args.formula), []

    def is_mentioned(name: str) -> bool:  # a fault in another column must not stop the test
        names.append(name)
        return name in formula.variables

    frame = ordpat.read_series(source, is_mentioned, **options)
    for name in formula.columns:
        if name not in names:
            raise ValueError(
                f"the file has no column {name!r}: choose from {list(dict.fromkeys(names))}"
            )
    return frame


def _choose(frame: pd.DataFrame, args: argparse.Namespace) -> pd.DataFrame | pd.Series:
    if args.column:
        if frame.columns.empty:
            raise ValueError("--column names only the time axis: choose a column of measurements")
        return frame.squeeze(axis=1)
    numeric, takes_all = frame.select_dtypes("number"), args.all_columns or args.lead_lag
    if takes_all and (text := [name for name in frame if name not in numeric]):
        warnings.warn(f"columns that are not numeric were left out: {text}", stacklevel=1)
    if not takes_all:
        numeric = numeric.dropna(axis=1, how="all")
    if numeric.columns.empty:
        raise ValueError("the file has no numeric column: check it, and its separator (--sep)")
    if takes_all:
        return numeric
    if len(numeric.columns) > 1:
        raise ValueError(
            f"the file has several numeric columns, {list(numeric.columns)}: choose with "
            "--column NAME, or test each with --all-columns"
        )
    return numeric.squeeze(axis=1)
