"""The ``ordpat`` command: arguments in, a call to the library, text out."""

import argparse
import io
import os
import secrets
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

import pandas as pd

import ordpat
from ordpat._errors import import_optional
from ordpat.core.moments.kernels import KERNELS
from ordpat.core.scores.ties import TIE_RULES
from ordpat.core.settings import MISSING_RULES
from ordpat.models.symmetry import METHODS
from ordpat.report import export
from ordpat.report.wording import label_text

_READING = (
    *("time", "sep", "decimal", "dayfirst", "date_format"),
    *("header", "skip_rows", "na_values", "encoding"),
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see ordpat --help)")


def _number_or_text(text: str) -> Any:
    for convert in (int, float):
        try:
            return convert(text)
        except ValueError:
            continue
    return text


def _symmetry(text: str) -> Any:
    return [group.split("=") for group in text.split(",")] if "=" in text else text


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="ordpat",
        usage="%(prog)s FILE [options]",
        description="Test a time series for symmetry by the frequencies of its ordinal patterns.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    many: dict[str, Any] = {"nargs": "+", "action": "extend"}
    add("file", nargs="?", metavar="FILE", help="CSV, TSV, text, EDF or BDF; - for standard input")
    add("--example", choices=["sunspots"], help="test a series that ships with statsmodels")
    add("--version", action="version", version=f"ordpat {ordpat.__version__}")

    add = (
        parser.add_argument_group("what to test (choose one)")
        .add_mutually_exclusive_group()
        .add_argument
    )
    add("--column", metavar="NAME", help="columns, by name or by position from 1", **many)
    add("--all-columns", action="store_true", help="every numeric column")
    add("--formula", metavar="F", help="such as 'diff(log(Close)) ~ 1 | Ticker'")

    add = parser.add_argument_group("the test").add_argument
    symmetries = "reversal (default), reflection, gaussian, uniform, or classes as 123=321,132=231"
    add("--symmetry", metavar="S", type=_symmetry, help=symmetries)
    add("--order", metavar="D", type=int, help="pattern length, 2 to 7 (default 3)")
    add("--delay", metavar="L", type=int, help="spacing within a pattern (default 1)", **many)
    add("--ties", choices=TIE_RULES, help="default split")
    add("--missing", choices=MISSING_RULES, help="default skip")
    add("--max-gap", metavar="G", type=_number_or_text, help="longer time steps are gaps, as 5s")
    add("--method", choices=METHODS, help="default hac")
    add("--kernel", choices=list(KERNELS), help="default parzen")
    add(
        "--bandwidth", metavar="B", type=_number_or_text, help="auto (default), andrews or a number"
    )
    add("--window", metavar="W", type=_number_or_text, help="samples, or a duration such as 30s")
    add("--step", metavar="S", type=_number_or_text, help="between windows (default W)")
    add("--adjust", metavar="M", help="adjust p-values: holm, fdr_bh, max-t, ...")
    add("--seed", metavar="N", type=int, help="for --ties random and --adjust max-t")

    add = parser.add_argument_group("output").add_argument
    add("--format", choices=["text", "csv", "json"], default="text", help="default text")
    add("--plot", metavar="OUT.png", help="also save a figure (png, pdf or svg)")

    add = parser.add_argument_group("reading the file (detected when left out)").add_argument
    add("--time", metavar="NAME", help="the column of time stamps")
    add("--no-time", dest="time", action="store_const", const=False, help="keep the file's order")
    add("--sep", metavar="C", type=lambda text: text.replace(r"\t", "\t"), help="field separator")
    add("--decimal", metavar="C", help="decimal mark: . or ,")
    add("--dayfirst", action="store_const", const=True, help="01/02/2024 is in February")
    add("--monthfirst", dest="dayfirst", action="store_const", const=False, help="it is in January")
    add("--date-format", metavar="F", help="such as %%d%%m%%Y")
    add("--header", action="store_const", const=True, help="the first row holds names")
    add("--no-header", dest="header", action="store_const", const=False, help="it holds data")
    add("--skip-rows", metavar="N", type=int, help="lines to pass over at the top")
    add("--na-values", metavar="TEXT", help="more spellings of a missing value", **many)
    add("--encoding", metavar="E", help="such as cp1251")
    return parser


def _given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def _load(args: argparse.Namespace) -> pd.DataFrame:
    if (args.file is None) == (args.example is None):
        raise ValueError("give either a FILE or --example sunspots (see ordpat --help)")
    if args.example:
        from statsmodels.datasets import sunspots

        source: Any = io.StringIO(sunspots.load_pandas().data.to_csv(index=False))
    else:
        source = sys.stdin.buffer if args.file == "-" else args.file
    options = _given(args, *_READING)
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
            raise ValueError(f"the file has no column {name!r}: choose from {names}")
    return frame


def _choose(frame: pd.DataFrame, args: argparse.Namespace) -> pd.DataFrame | pd.Series:
    if args.column:
        if frame.columns.empty:
            raise ValueError("--column names only the time axis: choose a column of measurements")
        return frame.squeeze(axis=1)
    numeric = frame.select_dtypes("number")
    if args.all_columns and (text := [name for name in frame if name not in numeric]):
        warnings.warn(f"columns that are not numeric were left out: {text}", stacklevel=1)
    if not args.all_columns:
        numeric = numeric.dropna(axis=1, how="all")
    if numeric.columns.empty:
        raise ValueError("the file has no numeric column: check it, and its separator (--sep)")
    if args.all_columns:
        return numeric
    if len(numeric.columns) > 1:
        raise ValueError(
            f"the file has several numeric columns, {list(numeric.columns)}: choose with "
            "--column NAME, or test each with --all-columns"
        )
    return numeric.squeeze(axis=1)


def _run(args: argparse.Namespace) -> str:
    if args.step is not None and args.window is None:
        raise ValueError("--step needs --window")
    if args.seed is None:  # one draw, so that the plot marks what the table shows
        args.seed = secrets.randbits(64)
    frame = _load(args)
    options = _given(args, "symmetry", "order", "ties", "missing", "max_gap") | {"rng": args.seed}
    if args.delay:
        options["delay"] = args.delay if len(args.delay) > 1 else args.delay[0]
    if args.formula is None:
        test = ordpat.OrdinalSymmetryTest(_choose(frame, args), **options)
    else:
        test = ordpat.OrdinalSymmetryTest.from_formula(
            args.formula, frame, frame.index.name, **options
        )
    if args.window is not None:
        test = test.windows(args.window, args.step)
    res = test.fit(progress="auto", **_given(args, "method", "kernel", "bandwidth"))
    adjustment = {"adjust": args.adjust or "holm", "rng": args.seed}
    if args.plot:
        import_optional("matplotlib", "plot", "Plotting").use("agg")
        figure: Any = res.plot(**adjustment).figure
        figure.savefig(args.plot, dpi=200)
        sys.modules["matplotlib.pyplot"].close(figure)
    if args.format == "text":
        return res.summary(**adjustment).as_text() + "\n"
    table = res.to_frame()
    if args.adjust:
        table["pvalue_adjusted"] = pd.Series(res.adjust_pvalues(args.adjust, args.seed)).to_numpy()
    return export.to_csv(table) if args.format == "csv" else export.to_json(table)


def _report(kind: str, message: object) -> None:
    print(f"ordpat: {kind}: {label_text(message)}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: _report("warning", message)
            output = _run(_parser().parse_args(argv))
        encoding = sys.stdout.encoding or "utf-8"
        sys.stdout.write(output.encode(encoding, "backslashreplace").decode(encoding))
        sys.stdout.flush()
    except BrokenPipeError:  # as under `| head`; Python would complain again when it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _report("error", f"{error.filename}: {error.strerror}" if error.filename else error)
        return 2
    except (ValueError, TypeError, ImportError, OverflowError, MemoryError) as error:
        _report("error", error)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
