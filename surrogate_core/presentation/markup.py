"""The pieces of an HTML report. Each takes plain text and escapes it."""

import base64
import datetime
from collections.abc import Iterable, Iterator
from html import escape
from pathlib import Path
from string import Template

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from surrogate_core.data import Finding
from surrogate_core.inference import Identification
from surrogate_core.presentation import first_answer
from surrogate_core.presentation.caveats import words
from surrogate_core.presentation.charts.fits import answer_chart
from surrogate_core.presentation.charts.style import Named, tick_decades
from surrogate_core.presentation.spreadsheet import csv_bytes
from surrogate_core.reading import changes_line
from surrogate_core.runtime import __version__

CITATION = (
    "Jack Murdoch Moore and Eduardo G. Altmann, “Constrained surrogates for arbitrary families "
    "of continuous probability distributions”."
)

COPY_BUTTON = Path(__file__).with_name("copy_button.html").read_text(encoding="utf-8")
"""It copies the `pre` of the nearest element around it that has "copyable" in its class."""

_CHART_HEIGHT = 370


def document(title: str, pieces: Iterable[str]) -> str:
    frame = Template(Path(__file__).with_name("frame.html").read_text(encoding="utf-8"))
    return frame.substitute(title=escape(title), plotly=get_plotlyjs(), body="\n".join(pieces))


def opening(title: str) -> list[str]:
    made = f"Surrogate Lab {__version__}, {datetime.date.today()}"
    return [heading(1, title), paragraph(made, "note")]


def on_reading(findings: Iterable[Finding]) -> list[str]:
    """What the reader changed, for the place above the answer."""
    changed = changes_line(findings)
    return [paragraph(changed)] if changed else []


def heading(level: int, text: str) -> str:
    return f"<h{level}>{escape(text)}</h{level}>"


def paragraph(text: str, kind: str = "plain") -> str:
    """`kind` may also be "answer", "note" or "warning"."""
    return f'<p class="{kind}">{escape(text)}</p>'


def code(title: str, note: str, text: str) -> str:
    """Folded away, with its tabs kept."""
    block = f'<pre tabindex="0" style="overflow:auto">{escape(text)}</pre>'
    body = f"{paragraph(note, 'note')}{COPY_BUTTON}{block}"
    return f'<details class="copyable"><summary>{escape(title)}</summary>{body}</details>'


def verdict(headline: str, grounds: str, basis: str) -> str:
    lines = f"<b>{escape(headline)}</b> {escape(grounds)}<br><small>{escape(basis)}</small>"
    return f'<p class="verdict">{lines}</p>'


def facts(entries: dict[str, str]) -> str:
    rows = (
        f'<tr><th scope="row">{escape(name)}</th><td>{escape(text)}</td></tr>'
        for name, text in entries.items()
    )
    return f"<table>{''.join(rows)}</table>"


def table(text: pd.DataFrame, numbers: pd.DataFrame, name: str, folded: bool = False) -> str:
    head = "".join(f'<th scope="col">{escape(column)}</th>' for column in text.columns)
    rows = "".join(
        f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>"
        for row in text.itertuples(index=False)
    )
    address = f"data:text/csv;base64,{base64.b64encode(csv_bytes(numbers)).decode()}"
    link = f'<a class="download" download="{name}.csv" href="{address}">Download CSV</a>'
    whole = f'<div class="table"><table><thead><tr>{head}</tr></thead>{rows}</table>{link}</div>'
    return f"<details><summary>The numbers</summary>{whole}</details>" if folded else whole


def chart(figure: go.Figure, caption: str, name: str, height: int = _CHART_HEIGHT) -> str:
    """`name` is ours, and unique in the report."""
    name = name.replace(":", "-")
    tick_decades(figure)
    figure.update_layout(height=height, font={"family": "system-ui, sans-serif"})
    figure.update_yaxes(title_standoff=10)
    drawn = figure.to_html(
        full_html=False, include_plotlyjs=False, div_id=name, config={"displayModeBar": False}
    )
    buttons = " ".join(
        f"<button class=\"download\" onclick=\"saveChart('{name}', '{kind}')\">"
        f"{kind.upper()}</button>"
        for kind in ("svg", "png")
    )
    saving = f'<details class="download"><summary>Download</summary>{buttons}</details>'
    return f"<figure>{drawn}<figcaption>{escape(caption)} {saving}</figcaption></figure>"


def first_answer_section(found: Identification, data: Named) -> Iterator[str]:
    yield heading(2, "Which distribution, and over what range")
    yield paragraph(first_answer.summarise(found)[0], "answer")
    yield from map(paragraph, first_answer.further(found))
    for warning in map(words, found.caveats):
        yield paragraph(f"Warning. {warning}", "warning")
    if (figure := answer_chart(found, data)) is not None:
        caption = "The data with the best fit, and on the same scale each leading family's range."
        yield chart(figure, caption, "first-answer", figure.layout.height)
    if found.best:
        yield table(pd.DataFrame(first_answer.standing(found)), found.to_frame(), "first-answer")
        yield paragraph(first_answer.ROUGH, "note")
    yield from map(paragraph, [*first_answer.others(found), first_answer.no_proof(found.alpha)])
