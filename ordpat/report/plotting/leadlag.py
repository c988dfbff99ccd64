"""Results for pairs of channels: as a matrix, and as arrows on the head."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.data.pairs import ENDS, NEEDS_PAIRS, channel_codes, pair_axis
from ordpat.report.display import Display
from ordpat.report.formatting import label_text
from ordpat.report.plotting import head, style
from ordpat.report.plotting.quantities import levels, names_of, split

_MOST_PANELS = 12
_MOST_IN_A_COLUMN = 32  # channels of a matrix; more take the width of a page
_MOST_ARROWS = 20
_WIDEST_ARROW = 2.2  # in points
_MOST_NAMES = 40  # on a head; of more sensors, only those with an arrow are named


class Panel(NamedTuple):
    title: str
    quantity: str
    values: Array  # (first, second); NaN where there is no result
    is_marked: Array | None  # None for a mean over subjects, which tests nothing


def matrix(display: Display, ax: Any) -> Any:
    """Each row's lead over each column. Subjects are averaged."""
    channels, panels = _panels(display, "matrix", ax)
    names = [label_text(name) for name in channels]
    values = np.concatenate([panel.values.ravel() for panel in panels])
    # Often only a few pairs have a lead, and a scale that left out the largest would show noise.
    colours, (low, high), _ = style.colour_scale(display, values, robust=False)
    is_large = len(names) > _MOST_IN_A_COLUMN
    own_axes = _axes(ax, len(panels), height=0.95, is_large=is_large)
    for panel, own in zip(panels, own_axes, strict=True):
        shown = np.where(np.eye(len(names)), 0, panel.values)
        image = own.imshow(shown, colours, vmin=low, vmax=high, interpolation="nearest")
        own.plot(*[[-0.5, len(names) - 0.5]] * 2, color=style.GREY, lw=0.5)
        style.name_ticks(own.xaxis, names, rotation=90 * (sum(map(len, names)) > 30))
        style.name_ticks(own.yaxis, names)
        if panel.is_marked is not None:
            size = float(np.clip(55 * (1 + is_large) / len(names), 1, 4))
            own.plot(*np.nonzero(panel.is_marked)[::-1], "o", ms=size, **style.on_colour(size))
        own.set(xlabel="Second", ylabel="First")
    quantities = {panel.quantity for panel in panels}
    label = quantities.pop() if len(quantities) == 1 else display.quantity
    style.colour_bar(image, list(own_axes), label, shrink=0.8)
    keys = [] if panels[0].is_marked is None else [style.key(style.significance_text(display))]
    if any(np.isnan(panel.values[~np.eye(len(names), dtype=bool)]).any() for panel in panels):
        keys.append(style.key("no result", marker="s", color=style.NO_RESULT))
    return _caption(display, panels, own_axes, keys, is_ours=ax is None)


def arrows(display: Display, ax: Any) -> Any:
    """From leader to follower, for the strongest significant pairs. Subjects are averaged."""
    channels, panels = _panels(display, "arrows", ax)
    places = head.places(display.records.layout, channels.tolist())
    points = np.array([places.get(name, (np.nan, np.nan)) for name in channels])
    is_apart = np.linalg.norm(points[:, None] - points, axis=2) > 0
    leads = [
        np.where(is_apart & (x.values > 0) & (x.is_marked is None or x.is_marked), x.values, 0)
        for x in panels
    ]
    largest, own_axes = np.max(leads), _axes(ax, len(panels), height=1.1)
    for lead, own in zip(leads, own_axes, strict=True):
        head.outline(own)
        own.plot(*points.T, "o", ms=1.5, color=style.GREY, mew=0)
        strongest = np.argsort(-lead, axis=None)[: min(np.count_nonzero(lead), _MOST_ARROWS)]
        ends = np.column_stack(np.unravel_index(strongest[::-1], lead.shape))
        named = range(len(channels)) if len(channels) <= _MOST_NAMES else np.unique(ends)
        radii = {i: _name(own, points[i], channels[i]) for i in named if channels[i] in places}
        for i, j in ends:
            _arrow(own, points[[i, j]], (radii[i], radii[j]), lead[i, j] / largest)
    most = int(np.count_nonzero(leads, axis=(1, 2)).max())
    keys = [style.key(text, marker="") for text in _arrow_words(display, panels[0], most, largest)]
    return _caption(display, panels, own_axes, keys, is_ours=ax is None)


def _arrow(ax: Any, ends: Array, radii: tuple[float, float], strength: float) -> None:
    from matplotlib.patches import FancyArrowPatch

    width = _WIDEST_ARROW * strength
    shape = f"simple,tail_width={width},head_width={2.5 + 1.5 * width},head_length={4 + width}"
    look: dict[str, Any] = {"connectionstyle": "arc3,rad=0.15", "arrowstyle": shape}
    look |= {"shrinkA": radii[0], "shrinkB": radii[1]}
    ax.add_patch(FancyArrowPatch(ends[0], ends[1], fc=style.ORANGE, lw=0, alpha=0.8, **look))


def _name(ax: Any, point: Array, name: Any) -> float:
    """Gives the distance in points at which an arrow clears it."""
    box = {"boxstyle": "round,pad=0.2,rounding_size=0.5", "fc": "white", "ec": "0.7", "lw": 0.4}
    text, size = label_text(name).removeprefix("EEG "), 0.75 * style.type_size(ax)
    ax.text(*point, style.literal(text), size=size, ha="center", va="center", bbox=box)
    return 2 + max(len(text), 2) / style.letters(2, size)


def _arrow_words(display: Display, panel: Panel, count: int, largest: float) -> Iterator[str]:
    test = "mean of the subjects" if panel.is_marked is None else style.significance_text(display)
    if not count:
        yield f"No pair has {test}"
        return
    is_change = display.terms and (display.records.setting_of_each("term") != "Intercept").any()
    yield f"{'The way in which the lead grows' if is_change else 'From leader to follower'}: {test}"
    shown = f"The {_MOST_ARROWS} largest of {count:,}. " * (count > _MOST_ARROWS)
    yield f"{shown}The widest arrow is {largest:.2g}"


def _panels(display: Display, kind: str, ax: Any) -> tuple[pd.Index, list[Panel]]:
    """The channels, and their squares for each combination of the other labels."""
    layout = display.records.layout
    if pair_axis(layout) is None:
        raise ValueError(f"kind={kind!r} {NEEDS_PAIRS}")
    channels, subject = channel_codes(layout.flat_index)[0], style.subject_level(layout)
    panels: list[Panel] = []
    for part in split(display):
        index, significant = part.records.layout.flat_index, style.is_significant(part)
        others = [x for x in levels(part, varying=True) if x.name not in (*ENDS, subject)]
        table = pd.DataFrame(
            {end: channels.get_indexer(index.get_level_values(end)) for end in ENDS}
            | {"value": part.values, "marked": significant, "title": names_of(others) or ""}
        )[part.records.exists]
        quantity = part.quantity + ": mean of the subjects" * (subject is not None)
        is_tested = subject is None and significant is not None
        groups = table.groupby("title", sort=False)
        if len(panels) + len(groups) > (_MOST_PANELS if ax is None else np.size(ax)):
            raise ValueError(
                f"kind={kind!r} would draw {len(panels) + len(groups)} panels or more: choose "
                "fewer with sel()" + ("" if ax is None else ", or pass as many axes")
            )
        for title, own in groups:
            means = own.groupby(list(ENDS), as_index=False).agg({"value": "mean", "marked": "any"})
            first, second, value, marked = (means[name].to_numpy() for name in means)
            values = np.full((len(channels), len(channels)), np.nan)
            is_marked = np.zeros(values.shape, bool)
            values[second, first], values[first, second] = -value, value
            is_marked[second, first] = is_marked[first, second] = marked
            panels.append(Panel(str(title), quantity, values, is_marked if is_tested else None))
    return channels, panels


def _axes(ax: Any, count: int, height: float, is_large: bool = False) -> Array:
    """``height`` is that of a panel, against its width."""
    if ax is not None:
        return np.ravel(ax)[:count]
    columns = count if count <= 3 else 2 if count == 4 else 3
    rows, width = -(-count // columns), style.PAGE if count > 1 or is_large else style.COLUMN
    figure = style.figure((width, height * rows * width / columns))
    return style.panels(figure, rows, columns, count)


def _caption(
    display: Display, panels: list[Panel], axes: Array, keys: list[Any], is_ours: bool
) -> Any:
    """A panel names its quantity unless a colour bar or the legend says it for all."""
    is_matrix, is_one_quantity = bool(axes[0].images), len({x.quantity for x in panels}) == 1
    is_said = is_one_quantity and (is_matrix or not display.terms)
    for panel, ax in zip(panels, axes, strict=True):
        title = ", ".join(filter(None, [panel.quantity * (not is_said), panel.title]))
        ax.set_title(style.wrap(style.literal(title), 45), fontsize=style.type_size(ax))
    style.caption(axes[0], display.title, keys, is_ours, below=-0.25 * is_matrix)
    return axes[0]
