"""Results on the head."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.report.display import Display
from ordpat.report.plotting import head, style
from ordpat.report.plotting.quantities import levels, names_of, split

_MOST_MAPS = 24
_CHANNEL_NAMES = ("channel", "channels", "ch_name", "electrode", "sensor", "variable", "series")
_REACH = 0.55  # of a sensor's colour, in head radii: a little over a step of the 10-20 system
_PIXELS = 160


class Maps(NamedTuple):
    """The maps of one quantity, which share a scale of colours."""

    display: Display
    label: str
    tables: dict[str, pd.DataFrame]  # by title: x, y, value, and whether it is marked


def topomap(display: Display, ax: Any) -> Any:
    """One map for each combination of the other labels. Subjects are averaged."""
    layout = display.records.layout
    level = next((name for name in _CHANNEL_NAMES if name in layout.levels), None)
    if level is None:
        raise ValueError(f"kind='topomap' needs a dimension named 'channel', not {layout.levels}")
    places = head.places(layout, layout.flat_index.get_level_values(level).unique().tolist())
    quantities = [_maps(part, level, places) for part in split(display)]
    counts = [len(maps.tables) for maps in quantities]
    if sum(counts) > (_MOST_MAPS if ax is None else np.size(ax)):
        raise ValueError(
            f"kind='topomap' would draw {sum(counts)} maps: choose fewer with sel()"
            + ("" if ax is None else ", or pass as many axes")
        )
    if all(len(x) < head.FEWEST_CHANNELS for maps in quantities for x in maps.tables.values()):
        raise ValueError("kind='topomap' needs results for channels at three or more places")
    groups = _panels(counts) if ax is None else np.split(np.ravel(ax), np.cumsum(counts))
    for maps, own in zip(quantities, groups, strict=False):
        _draw(maps, own)
    style.caption(groups[0][0], display.title, _keys(display, places), is_ours=ax is None)
    return groups[0][0]


def _maps(display: Display, level: str, places: dict[Any, Array]) -> Maps:
    """Channels at one place, as pairs of gradiometers are, get their mean."""
    layout = display.records.layout
    subject = style.subject_level(layout)
    others = [x for x in levels(display, varying=True) if x.name not in (level, subject)]
    nowhere = np.full(2, np.nan)
    at = [places.get(name, nowhere) for name in layout.flat_index.get_level_values(level)]
    significant = style.is_significant(display) if subject is None else None
    table = pd.DataFrame(np.round(at, 3), columns=["x", "y"]).assign(
        value=np.where(display.records.exists, display.values, np.nan),
        marked=False if significant is None else significant,
        title=names_of(others) or "",
    )
    tables = {
        str(title): own.dropna()
        .groupby(["x", "y"], as_index=False, sort=False)
        .agg({"value": "mean", "marked": "any"})
        for title, own in table.groupby("title", sort=False)
    }
    return Maps(
        display, display.quantity + ": mean of the subjects" * (subject is not None), tables
    )


def _panels(counts: list[int]) -> list[Array]:
    """The axes of each quantity. Single maps stand side by side, and several in rows."""
    if max(counts) == 1:
        columns, cells, bars = min(len(counts), 3), counts, -(-len(counts) // 3)
        width = style.COLUMN if columns == 1 else 2.4 * columns
    else:
        columns = max(counts) if max(counts) <= 4 else 4 if max(counts) in (7, 8) else 6
        cells, bars = [-(-count // columns) * columns for count in counts], len(counts)
        width = style.COLUMN if columns == 2 else style.PAGE
    rows, size = -(-sum(cells) // columns), min(width / columns, 2.1)
    figure = style.figure((width, 0.5 + 0.8 * bars + size * rows))
    figure.get_layout_engine().set(h_pad=0.08)
    made = style.panels(figure, rows, columns)
    groups = [
        made[end - room :][:count]
        for end, room, count in zip(np.cumsum(cells), cells, counts, strict=True)
    ]
    for spare in set(made).difference(*groups):
        spare.remove()
    return groups


def _draw(maps: Maps, axes: Array) -> None:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize
    from matplotlib.patches import Circle

    values = np.concatenate([table["value"] for table in maps.tables.values()])
    colours, limits, _ = style.colour_scale(maps.display, values, robust=False)
    scale = ScalarMappable(Normalize(*limits), colours)
    for (title, table), ax in zip(maps.tables.items(), axes, strict=True):
        ax.set_title(style.wrap(style.literal(title), 24), fontsize=style.type_size(ax), pad=3)
        sensors, marked = table[["x", "y"]].to_numpy(), table["marked"].to_numpy(bool)
        if len(table) >= head.FEWEST_CHANNELS:
            field = _interpolated(sensors, table["value"].to_numpy())
            image = ax.imshow(field, colours, scale.norm, origin="lower", extent=(-1, 1, -1, 1))
            image.set_clip_path(Circle((0, 0), 1, transform=ax.transData))
        size = 4.5 if len(table) <= 40 and len(axes) <= 4 else 2.8
        ax.plot(*sensors[~marked].T, "o", ms=0.6 * size, mfc="white", mec="0.2", mew=0.4)
        ax.plot(*sensors[marked].T, "o", ms=size, **style.on_colour(size))
        head.outline(ax)
    shrink = 0.85 if len(axes) <= 2 else 0.4
    style.colour_bar(scale, list(axes), maps.label, location="bottom", shrink=shrink, pad=0.04)


def _interpolated(sensors: Array, values: Array) -> Array:
    """Through each sensor's value and within their range. NaN where no sensor is near."""
    from scipy.interpolate import RBFInterpolator
    from scipy.spatial import KDTree

    steps = np.linspace(-1, 1, _PIXELS)
    pixels = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    field = RBFInterpolator(sensors, values, kernel="multiquadric", epsilon=6)(pixels)
    is_near = KDTree(sensors).query(pixels)[0] < _REACH
    return np.where(is_near, field.clip(values.min(), values.max()), np.nan).reshape(_PIXELS, -1)


def _keys(display: Display, places: dict[Any, Array]) -> list[Any]:
    keys = []
    is_tested = display.adjusted is not None and style.subject_level(display.records.layout) is None
    if is_tested:
        keys.append(style.key(style.significance_text(display)))
    if len(np.unique(np.round(list(places.values()), 3), axis=0)) < len(places):
        text = "channels at one place: their mean" + ", marked if any is" * is_tested
        keys.append(style.key(text, marker=""))
    return keys
