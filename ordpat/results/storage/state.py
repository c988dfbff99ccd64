"""A form for pickles that names none of our private classes, so that they can change."""

from dataclasses import fields
from typing import Any

from ordpat.data.layout import Layout
from ordpat.records import Records
from ordpat.results.storage import FORMAT_VERSION, check_version, format_1, format_2


def to_state(records: Records) -> dict[str, Any]:
    state = {field.name: getattr(records, field.name) for field in fields(Records)}
    layout = {field.name: getattr(records.layout, field.name) for field in fields(Layout)}
    return state | {"layout": layout, "format_version": FORMAT_VERSION}


def from_state(state: dict[str, Any]) -> Records:
    check_version(state["format_version"])
    if state["format_version"] == 1:
        return format_1.from_state(state)
    given = {field.name: state[field.name] for field in fields(Records)}
    given["layout"] = Layout(**state["layout"])
    records = Records(**given)
    return format_2.upgraded(records) if state["format_version"] == 2 else records
