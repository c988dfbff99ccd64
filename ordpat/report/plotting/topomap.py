"""Results on the head, drawn by MNE."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import import_optional, warn
from ordpat._typing import Array
from ordpat.data.layout import Layout
from ordpat.report.display import Display
from ordpat.report.plotting import style
from ordpat.report.wording import label_text

_MOST_MAPS = 24
_CHANNEL_NAMES = ("channel", "channels", "ch_name", "electrode", "sensor", "variable", "series")
_DECORATION = re.compile(r"^eeg[ _:-]*|[ _-]+(ref|le|ar|avg|[am][12]{1,2})$|\.+$")


def topomap(display: Display, ax: Any) -> Any:
    """One map for each combination of the other labels. Subjects are averaged."""
    mne = import_optional("mne", "mne", "kind='topomap'")
    layout = display.records.layout
    level = next((name for name in _CHANNEL_NAMES if name in layout.levels), None)
    if level is None:
        raise ValueError(f"kind='topomap' needs a dimension named 'channel', not {layout.levels}")
    labels = layout.flat_index.to_frame(index=False)
    subject = style.subject_level(layout)
    others = [x for x in layout.levels if x not in (level, subject) and labels[x].nunique() > 1]
    panel_of = np.zeros(len(labels), np.int64)
    if others:
        panel_of = labels.groupby(others, sort=False, observed=True).ngroup().to_numpy()
    npanels = panel_of.max() + 1
    if npanels > (_MOST_MAPS if ax is None else np.size(ax)):
        raise ValueError(
            f"kind='topomap' would draw {npanels} maps, one for each of {others}: choose fewer "
            "with sel()" + ("" if ax is None else ", or pass as many axes")
        )
    places = _places(mne, layout, labels[level].unique().tolist())
    significant = style.is_significant(display) if subject is None else None
    table = pd.DataFrame(
        {"value": display.values, "marked": False if significant is None else significant}
    )
    means = table.groupby([panel_of, labels[level].to_numpy()], sort=False).mean().dropna()
    means = means[means.index.get_level_values(1).isin(list(places))]
    colours, limits, _ = style.colour_scale(display, means["value"].to_numpy(), robust=False)

    all_axes, is_ours = _panels(npanels) if ax is None else np.ravel(ax), ax is None
    image = None
    for panel, own in zip(range(npanels), all_axes, strict=False):
        shown = means[means.index.get_level_values(0) == panel].droplevel(0)
        first = labels[others].iloc[int(np.argmax(panel_of == panel))]
        words = (f"{name} " * (not isinstance(x, str)) + label_text(x) for name, x in first.items())
        own.set_title(style.literal(", ".join(words)), fontsize="small")
        if len(shown) < 3:
            own.set_axis_off()
            continue
        image, _ = mne.viz.plot_topomap(
            shown["value"].to_numpy(),
            _info(mne, {name: places[name] for name in shown.index}),
            axes=own,
            cmap=colours,
            vlim=limits,
            contours=0,
            mask=shown["marked"].to_numpy() == 1,
            mask_params={"marker": "o", "markersize": 8, "linewidth": 0, **_MARK},
            show=False,
        )
    if image is None:
        raise ValueError("kind='topomap' needs results for three or more channels")
    figure = all_axes[0].figure
    label = display.quantity + ": mean of the subjects" * (subject is not None)
    figure.colorbar(
        image, ax=list(all_axes[:npanels]), label=label, shrink=0.8 if npanels < 5 else 0.5
    )
    if significant is not None:
        holder, place = (figure, "outside lower center") if is_ours else (all_axes[0], "lower left")
        holder.legend(
            handles=[style.key(style.significance_text(display))],
            loc=place,
            frameon=False,
            fontsize="small",
        )
    if is_ours:
        figure.suptitle(style.literal(display.title), fontsize="medium")
    return all_axes[0]


_MARK = {"markerfacecolor": "black", "markeredgecolor": "white", "markeredgewidth": 1}


def _panels(count: int) -> Array:
    columns = count if count <= 4 else 4 if count <= 12 else 6
    rows, size = -(-count // columns), 3.6 if count == 1 else 2.5
    figure = style.figure((max(size * columns + 1.2, 5.5), size * rows + 0.9))
    return np.array([figure.add_subplot(rows, columns, i + 1) for i in range(count)])


def _places(mne: Any, layout: Layout, names: list[Any]) -> dict[Any, Any]:
    """From the recording's montage, else from standard names."""
    known = {name: (layout.positions or {}).get(name) for name in names}
    if sum(place is not None for place in known.values()) < 3:
        built_in = mne.channels.get_builtin_montages()
        kind = next(x for x in ("colin27_1005", "standard_1005") if x in built_in)
        montage = mne.channels.make_standard_montage(kind)
        info = mne.create_info(montage.ch_names, 1.0, "eeg").set_montage(montage)
        standard = {channel["ch_name"].lower(): channel["loc"][:3] for channel in info["chs"]}
        known = {
            name: standard.get(_DECORATION.sub("", str(name).strip().lower())) for name in names
        }
        # The old and the new name of one place, such as T3 and T7, cannot both be drawn.
        first = {tuple(place): name for name, place in reversed(known.items()) if place is not None}
        known = {name: place if name in first.values() else None for name, place in known.items()}
    places = {name: place for name, place in known.items() if place is not None}
    if len(places) < 3:
        raise ValueError(
            f"kind='topomap' cannot place the channels {names[:8]} on the head: call set_montage "
            "on the recording before fitting, or name them as in the 10-20 system"
        )
    if unknown := [name for name in names if name not in places]:
        warn(f"channels with no place of their own on the head are not drawn: {unknown}")
    return places


def _info(mne: Any, places: dict[Any, Any]) -> Any:
    places = {str(name): np.asarray(place) for name, place in places.items()}
    montage = mne.channels.make_dig_montage(places, coord_frame="head")
    return mne.create_info(list(places), 1.0, "eeg").set_montage(montage, verbose="error")
