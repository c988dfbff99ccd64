"""From the parsed arguments to the text of the results."""

import argparse
import sys
from typing import Any

import numpy as np
from tqdm import tqdm

import ordpat
from ordpat._errors import import_optional
from ordpat.cli import messages
from ordpat.cli.analysis import analyse
from ordpat.cli.checking import check
from ordpat.report import export

_BAD_INPUT = (OSError, ValueError, TypeError, ImportError, OverflowError, MemoryError)


def run(args: argparse.Namespace) -> tuple[str, bool]:
    """The output, and whether it covers every file."""
    try:
        with messages.reported_warnings(), messages.compile_notice():
            check(args)
            if len(args.files) > 1:
                res, is_complete = _study(args)
            else:
                res, is_complete = analyse(next(iter(args.files), None), args, "auto"), True
            return "" if res is None else _output(res, args), is_complete
    except _BAD_INPUT as error:
        messages.report("error", error)
        return "", False


def _study(args: argparse.Namespace) -> tuple[Any, bool]:
    """The results of the files that have any, joined, and whether that is all of them."""
    results, failures = {}, {}
    patience = 0 if sys.stderr.isatty() else 2
    for file in tqdm(args.files, unit="file", delay=patience):
        try:
            with messages.reported_warnings(file):
                results[file] = analyse(file, args, False)
        except _BAD_INPUT as error:
            failures[file] = error
    if not results and len(set(map(str, failures.values()))) == 1:  # the options are at fault
        raise failures[args.files[0]]
    for file, failure in failures.items():
        messages.report("error", failure, file)
    return ordpat.concat(results, "file") if results else None, not failures


def _output(res: Any, args: argparse.Namespace) -> str:
    adjustment = {"adjust": args.adjust, "rng": args.seed}
    if args.plot:
        import_optional("matplotlib", "plot", "Plotting").use("agg")
        figure: Any = res.plot(**adjustment).figure
        figure.savefig(args.plot, dpi=200)
        sys.modules["matplotlib.pyplot"].close(figure)
    if args.format == "text":
        return str(res.summary(**adjustment).as_text()) + "\n"
    table = res.to_frame()
    if args.adjust:
        table["pvalue_adjusted"] = np.ravel(res.adjust_pvalues(args.adjust, args.seed))
    return export.to_csv(table) if args.format == "csv" else export.to_json(table)
