"""Arguments that cannot work, refused before any file is read."""

import argparse
import secrets
from collections import Counter

from ordpat import _checks
from ordpat.cli.arguments import given
from ordpat.core.inference.multiplicity import adjustment_methods
from ordpat.core.moments.kernels import KERNELS
from ordpat.core.scores.measures import MEASURES
from ordpat.core.scores.ties import TIE_RULES
from ordpat.core.settings import MISSING_RULES
from ordpat.models.symmetry import METHODS

CHOICES = {"ties": TIE_RULES, "missing": MISSING_RULES, "method": METHODS, "kernel": KERNELS}
_NOT_WITH = {
    "measure": ("symmetry", "method", "shocks"),
    "change_point": ("method", "kernel", "bandwidth", "shocks", "no_errors"),
    "no_errors": ("kernel", "bandwidth"),
    "lead_lag": (
        *("symmetry", "order", "method", "kernel", "bandwidth"),
        *("measure", "change_point", "coarse", "shocks"),
    ),
}
_NEEDS = {"step": "window", "no_errors": "measure"}


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def check(args: argparse.Namespace) -> None:
    for name, value in given(args, *CHOICES).items():
        _checks.choice(value, _flag(name), CHOICES[name])
    for measure in args.measure or ():
        _checks.choice(measure, "--measure", MEASURES)
    if bool(args.files) == (args.example is not None):
        raise ValueError("give either a FILE or --example sunspots (see ordpat --help)")
    if repeated := [name for name, count in Counter(args.files).items() if count > 1]:
        raise ValueError(f"{repeated[0]} is given twice, and would count twice: name it once")
    for name, needed in _NEEDS.items():
        if given(args, name) and not given(args, needed):
            raise ValueError(f"{_flag(name)} needs {_flag(needed)}")
    for name, others in _NOT_WITH.items():
        if getattr(args, name) and (clash := list(given(args, *others))):
            raise ValueError(f"{_flag(clash[0])} has no effect with {_flag(name)}: leave it out")
    if args.shocks and args.method != "omnibus":
        raise ValueError("--shocks needs --method omnibus")
    if args.adjust is not None:
        _checks.choice(args.adjust, "--adjust", adjustment_methods())
        if args.measure and not args.change_point:
            raise ValueError("a measure has no p-values to adjust: leave out --adjust")
    if args.seed is None:  # one draw, so that the plot marks what the table shows
        args.seed = secrets.randbits(64)
