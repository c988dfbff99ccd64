"""Where channels are on a head of radius 1, seen from above with the nose up."""

import re
from functools import cache
from typing import Any

import numpy as np

from ordpat._errors import import_optional, warn
from ordpat._typing import Array
from ordpat.data.layout import Layout

FEWEST_CHANNELS = 3
_CENTRE = np.array([0, 0.019, 0.04])  # of the skull, in metres in MNE's head coordinates
_EDGE = np.radians(108)  # from the vertex: the outline runs through the nasion and the ears
_OUTERMOST = 0.94  # a cap that reaches lower is shrunk to this radius
_DECORATION = re.compile(r"^eeg[ _:-]*|[ _-]+(ref|le|ar|avg|[am][12]{1,2})$|\.+$")


def places(layout: Layout, names: list[Any]) -> dict[Any, Array]:
    """From the recording's montage, else from 10-20 names. Warns of channels that have none."""
    montage = layout.positions or {}
    points = {name: np.asarray(montage[name]) for name in names if name in montage}
    if len(points) < min(FEWEST_CHANNELS, len(names)):
        points = _from_names(names)
    elif len(np.unique(list(points.values()), axis=0)) < len(points):
        points |= _bipolar(points)
    if len(points) < min(FEWEST_CHANNELS, len(names)):
        raise ValueError(
            f"cannot place the channels {names[:8]} on the head: call set_montage on the "
            "recording before fitting, or name them as in the 10-20 system"
        )
    if unknown := [name for name in names if name not in points]:
        warn(f"channels with no known place on the head are not drawn: {unknown}")
    x, y, z = (np.array(list(points.values())) - _CENTRE).T
    polar, azimuth = np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
    radius = polar / max(_EDGE, polar.max() / _OUTERMOST)
    flat = np.column_stack([radius * np.cos(azimuth), radius * np.sin(azimuth)])
    return dict(zip(points, flat, strict=True))


def outline(ax: Any) -> None:
    turn = np.linspace(0, 2 * np.pi, 200)
    ear = np.array([0.985 + 0.085 * np.sin(turn[:100]), 0.17 * np.cos(turn[:100])])
    nose = [-0.14, 0, 0.14], [0.99, 1.13, 0.99]
    for x, y in ((np.cos(turn), np.sin(turn)), nose, ear, -ear):
        ax.plot(x, y, color="black", lw=0.8, clip_on=False)
    ax.set(xlim=(-1.12, 1.12), ylim=(-1.05, 1.16), aspect="equal")
    ax.set_axis_off()


def _from_names(names: list[Any]) -> dict[Any, Array]:
    plain = {name: _plain(name) for name in names}
    points = {name: _standard()[word] for name, word in plain.items() if word in _standard()}
    # Caps numbered A1 to D32 share a few names with the 10-20 system, but not their places.
    rows = {plain[name].rstrip("0123456789") for name in points}
    numbered = [
        x for x in plain.values() if x not in _standard() and x.rstrip("0123456789") in rows
    ]
    return {} if len(numbered) > len(points) else points | _bipolar(names)


def _bipolar(names: Any) -> dict[Any, Array]:
    """A channel such as Fp1-F7 lies halfway between its electrodes."""
    ends = {name: _plain(name).split("-")[:2] for name in names}
    return {
        name: (_standard()[pair[0]] + _standard()[pair[1]]) / 2
        for name, pair in ends.items()
        if len(pair) == 2 and all(end in _standard() for end in pair)
    }


def _plain(name: Any) -> str:
    return _DECORATION.sub("", str(name).strip().lower())


@cache
def _standard() -> dict[str, Array]:
    mne = import_optional("mne", "mne", "Placing channels on the head by their names")
    built_in = mne.channels.get_builtin_montages()
    kind = next(x for x in ("colin27_1005", "standard_1005") if x in built_in)
    montage = mne.channels.make_standard_montage(kind)
    info = mne.create_info(montage.ch_names, 1.0, "eeg").set_montage(montage)
    return {channel["ch_name"].lower(): channel["loc"][:3] for channel in info["chs"]}
