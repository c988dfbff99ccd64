"""The command's arguments. Nothing here may import the library, which is slow to load."""

import argparse
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from ordpat._version import __version__

_SEE = " (see ordpat --help)"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise argparse.ArgumentError(None, message.removesuffix(_SEE) + _SEE)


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
        usage="%(prog)s FILE [FILE ...] [options]",
        description="Test a time series for symmetry by the frequencies of its ordinal patterns.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    many: dict[str, Any] = {"nargs": "+", "action": "extend"}
    switch: dict[str, Any] = {"action": "store_const", "const": True}
    formats = "text, Excel, NumPy, MATLAB, Parquet, EDF or what MNE reads; - for standard input"
    add("files", nargs="*", metavar="FILE", help=formats)
    add("--example", choices=["sunspots"], help="test a series that ships with statsmodels")
    add("--version", action="version", version=f"ordpat {__version__}")

    add = (
        parser.add_argument_group("what to test (choose one)")
        .add_mutually_exclusive_group()
        .add_argument
    )
    add("--column", metavar="NAME", help="columns, by name or by position from 1", **many)
    add("--all-columns", action="store_true", help="every numeric column")
    add("--formula", metavar="F", help="such as 'diff(log(Close)) ~ 1 | Ticker'")

    add = parser.add_argument_group("the analysis").add_argument
    measures = "estimate measures, such as entropy, in place of the test; --measure list names all"
    add("--measure", metavar="NAME", help=measures, **many)
    add("--no-errors", help="measures without standard errors, which is faster", **switch)
    add("--change-point", help="find when the asymmetry or measure changed", **switch)
    leading = "test which columns lead: for each pair, each channel, or all at once"
    add("--lead-lag", choices=["pair", "channel", "all"], help=leading)
    symmetries = "reversal (default), reflection, gaussian, uniform, or classes as 123=321,132=231"
    add("--symmetry", metavar="S", type=_symmetry, help=symmetries)
    add("--order", metavar="D", type=int, help="pattern length, 2 to 7 (default 3)")
    spacing = "spacing within a pattern: samples (default 1), or a duration such as 16ms"
    add("--delay", metavar="L", type=_number_or_text, help=spacing, **many)
    add("--coarse", help="average over each delay first, for multiscale curves", **switch)
    add("--ties", metavar="T", help="split (default), random, drop, first or last")
    add("--missing", metavar="M", help="skip (default), drop or raise")
    add("--max-gap", metavar="G", type=_number_or_text, help="longer time steps are gaps, as 5s")
    add("--method", metavar="M", help="hac (default), adaptive, or omnibus for new work")
    add("--shocks", help="let the omnibus test also look at an autoregression's shocks", **switch)
    add("--kernel", metavar="K", help="parzen (default), bartlett or quadratic-spectral")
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
    add("--time-unit", metavar="U", help="of a time column of numbers: s, ms, ...")
    add("--sheet", metavar="NAME", help="of a workbook, by name or by position from 1")
    add("--stack", help="a table of years by months is one series", **switch)
    add("--transpose", help="each row is a series", **switch)
    add(
        "--no-transpose",
        dest="transpose",
        action="store_const",
        const=False,
        help="each column of a matrix is a series",
    )
    add("--sep", metavar="C", type=lambda text: text.replace(r"\t", "\t"), help="field separator")
    add("--decimal", metavar="C", help="decimal mark: . or ,")
    add("--dayfirst", help="01/02/2024 is in February", **switch)
    add("--monthfirst", dest="dayfirst", action="store_const", const=False, help="it is in January")
    add("--date-format", metavar="F", help="such as %%d%%m%%Y")
    add("--header", help="the first row holds names", **switch)
    add("--no-header", dest="header", action="store_const", const=False, help="it holds data")
    add("--skip-rows", metavar="N", type=int, help="lines to pass over at the top")
    add("--na-values", metavar="TEXT", help="more spellings of a missing value", **many)
    add("--encoding", metavar="E", help="such as cp1251")
    return parser


def given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    # argparse would take -1e31, -99,9 or --- for an option, but not with a space before it.
    words = [
        f" {x}" if re.fullmatch(r"-\d*(,\d+|[\d.]+e[+-]?\d+)|-{3,}", x, re.I) else x
        for x in (sys.argv[1:] if argv is None else argv)
    ]
    return _parser().parse_intermixed_args(words)
