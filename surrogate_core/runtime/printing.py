"""Results as small readable tables."""

import textwrap
from collections.abc import Iterable, Mapping

import numpy as np

_WIDTH = 88


def summary(title: str, result: object, fields: str, notes: Iterable[str] = ()) -> str:
    """The attributes named in `fields`, one to a line under their own names, and then the notes."""
    names = fields.split()
    width = max(map(len, names))
    lines = [f"  {name:<{width}}  {shown(getattr(result, name))}" for name in names]
    wrapped = [
        textwrap.fill(note, _WIDTH, initial_indent="! ", subsequent_indent="  ") for note in notes
    ]
    return "\n".join([title, *lines, *wrapped])


def shown(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{name} = {shown(each)}" for name, each in value.items())
    if isinstance(value, np.ndarray | list | tuple):
        return ", ".join(map(shown, value))
    if isinstance(value, float):
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
    return str(value)
