"""The path of a CUSUM."""

from typing import Any

import numpy as np

from ordpat.core.inference.cusum import candidate_count
from ordpat.records import Records
from ordpat.report import wording
from ordpat.report.formatting import label_text, percent, pvalue_text
from ordpat.report.plotting import style
from ordpat.report.plotting.scales import name_positions, scale_positions
from ordpat.report.plotting.style import BLUE, GREY, ORANGE


def cusum(records: Records, threshold: float, ax: Any, alpha: float) -> Any:
    records.require("path_at")
    ax, record = style.axes(ax), records.flat[0]
    count = candidate_count(int(record["terms"]))
    labels = records.labels_at(np.append(record["path_at"][:count], record["location_at"]))
    x, unit = scale_positions(ax, labels, records.layout.units) or name_positions(ax, labels)
    ax.plot(x[:-1], record["path"][:count], color=BLUE, lw=1.2)
    ax.axhline(threshold, color=GREY, ls="--", lw=1, label=f"{percent(alpha)} threshold")
    if record["pvalue"] < alpha:
        sizes = f"from {record['before']:.3g} to {record['after']:.3g}"
        label = f"change at {wording.locations(records)[0]}, {sizes}"
        ax.axvline(x[-1], color=ORANGE, lw=1.2, label=style.literal(label))
    ax.set_ylim(0, 1.1 * max(threshold, record["statistic"]))
    title = wording.titled(records, f"change in {wording.changing_quantity(records)}")
    is_position = labels.dtype.kind in "iu" and labels.name is None and not unit
    name = "Sample" if is_position else label_text(labels.name or "time").capitalize()
    return style.finish(
        ax,
        f"{title}, {pvalue_text(record['pvalue'])}",
        name + unit,
        "Evidence of a change (self-normalised CUSUM)",
    )
