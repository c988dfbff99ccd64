"""`make reproduce`: rerun the paper's experiments and the calibration, and write both pages.

It ends by printing which targets were met.
"""

import os
import sys
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from tqdm import tqdm

from validation import (
    calibration,
    cautions,
    changes,
    groups,
    intervals,
    leads,
    pages,
    paper,
    shocks,
)

TOPICS = calibration, shocks, intervals, changes, groups, leads, cautions


def main() -> None:
    if not os.environ.get("ORDPAT_DATA"):
        sys.exit("Set ORDPAT_DATA to the folder of recordings; docs/validation.md describes it.")
    folder = Path(os.environ["ORDPAT_DATA"])
    futures: dict[str, Future] = {}

    def write(run: Callable[..., Any]) -> dict[str, dict[str, str]]:
        blocks = {name: text for x in TOPICS for name, text in x.blocks(run, folder).items()}
        blocks["environment"] = pages.environment("numpy", "scipy", "irreversibility")
        return {"paper.md": paper.blocks(run, folder), "calibration.md": blocks}

    # The pages are laid out twice: first to learn which experiments they need, then with results.
    with ProcessPoolExecutor() as pool:

        def submit(function: Callable[..., Any], *args: Any, **options: Any) -> Any:
            key = repr((function.__name__, args, sorted(options.items())))
            if key not in futures:
                futures[key] = pool.submit(function, *args, **options)
            return futures[key]

        def result(*args: Any, **options: Any) -> Any:
            return submit(*args, **options).result()

        write(lambda *args, **options: submit(*args, **options) and Pending())
        for future in tqdm(as_completed(futures.values()), total=len(futures), unit="experiment"):
            future.result()
        for page, blocks in write(result).items():
            pages.fill(page, blocks)
        paper.draw_figure(pages.DOCS / "figures" / "limit-laws.png")
        print(pages.target_table(row for x in TOPICS for row in x.targets(result, folder)))


class Pending(float):
    """Stands for a result that is not there yet, or for any part of one."""

    def __getitem__(self, key: Any) -> "Pending":
        return self


if __name__ == "__main__":
    main()
