"""The command's arguments."""

import argparse
import re
import secrets
import sys
from collections import Counter
from collections.abc import Sequence
from typing import Any, NoReturn

import ordpat
from ordpat import _checks
from ordpat.core.inference.multiplicity import adjustment_methods
from ordpat.core.moments.kernels import KERNELS
from ordpat.core.scores.measures import MEASURES
from ordpat.core.scores.ties import TIE_RULES
from ordpat.core.settings import MISSING_RULES
from ordpat.models.symmetry import METHODS

_NOT_WITH = {
    "measure": ("symmetry", "method"),
    "change_point": ("method", "kernel", "bandwidth"),
}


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
        usage="%(prog)s FILE [FILE ...] [options]",
        description="Test a time series for symmetry by the frequencies of its ordinal patterns.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    many: dict[str, Any] = {"nargs": "+", "action": "extend"}
    add("files", nargs="*", metavar="FILE", help="CSV, TSV, text, EDF or BDF; - for standard input")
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

    add = parser.add_argument_group("the analysis").add_argument
    measures = f"estimate measures in place of the test: {', '.join(MEASURES)}"
    add("--measure", metavar="NAME", choices=list(MEASURES), help=measures, **many)
    add("--change-point", action="store_true", help="find when the asymmetry or measure changed")
    symmetries = "reversal (default), reflection, gaussian, uniform, or classes as 123=321,132=231"
    add("--symmetry", metavar="S", type=_symmetry, help=symmetries)
    add("--order", metavar="D", type=int, help="pattern length, 2 to 7 (default 3)")
    spacing = "spacing within a pattern: samples (default 1), or a duration such as 16ms"
    add("--delay", metavar="L", type=_number_or_text, help=spacing, **many)
    add("--ties", choices=TIE_RULES, help="default split")
    add("--missing", choices=MISSING_RULES, help="default skip")
    add("--max-gap", metavar="G", type=_number_or_text, help="longer time steps are gaps, as 5s")
    add("--method", choices=METHODS, help="default hac; omnibus for new work")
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
    add("--time-unit", metavar="U", help="of a time column of numbers: s, ms, ...")
    add("--transpose", action="store_true", help="each row is a series")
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


def given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    # argparse would take -1e31 or -99,9 for an option, but not with a space before it.
    words = [
        f" {x}" if re.fullmatch(r"-\d*(,\d+|[\d.]+e[+-]?\d+)", x, re.I) else x
        for x in (sys.argv[1:] if argv is None else argv)
    ]
    args = _parser().parse_intermixed_args(words)
    if bool(args.files) == (args.example is not None):
        raise ValueError("give either a FILE or --example sunspots (see ordpat --help)")
    if repeated := [name for name, count in Counter(args.files).items() if count > 1]:
        raise ValueError(f"{repeated[0]} is given twice, and would count twice: name it once")
    if args.step is not None and args.window is None:
        raise ValueError("--step needs --window")
    for name, others in _NOT_WITH.items():
        if getattr(args, name) and (clash := list(given(args, *others))):
            raise ValueError(
                f"--{clash[0]} has no effect with --{name.replace('_', '-')}: leave it out"
            )
    if args.adjust is not None:
        _checks.choice(args.adjust, "--adjust", adjustment_methods())
        if args.measure and not args.change_point:
            raise ValueError("a measure has no p-values to adjust: leave out --adjust")
    if args.seed is None:  # one draw, so that the plot marks what the table shows
        args.seed = secrets.randbits(64)
    return args
