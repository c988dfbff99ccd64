"""The ``ordpat`` command: arguments in, calls to the library, text out."""

import argparse
import os
import sys
from collections.abc import Sequence

from ordpat.cli import arguments


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    try:
        args = arguments.parse(argv)
        from ordpat.cli.running import run  # numba and pandas, which --help should not wait for

        output, is_complete = run(args)
        encoding = sys.stdout.encoding or "utf-8"
        sys.stdout.write(output.encode(encoding, "backslashreplace").decode(encoding))
        sys.stdout.flush()
    except BrokenPipeError:  # as under `| head`; Python would complain again when it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (argparse.ArgumentError, OSError) as error:
        print(f"ordpat: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0 if is_complete else 2
