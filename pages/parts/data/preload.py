"""Has the browser prepare its chart code while the user is still choosing a file.

Streamlit loads that code on first use, which would take half of the wait for the first answer.
"""

import json
from functools import cache
from pathlib import Path

import streamlit as st

_PARTS = ("PlotlyChart", "DataFrame", "Metric")


def preload_charts() -> None:
    st.html(_script(), unsafe_allow_javascript=True)


@cache
def _script() -> str:
    """If Streamlit renames these files, nothing is found and nothing is preloaded."""
    folder = Path(st.__file__).parent / "static" / "static" / "js"
    names = [path.name for part in _PARTS for path in folder.glob(f"{part}.*.js")]
    return f"""<script>setTimeout(() => {{
      for (const name of {json.dumps(names)}) import(`./static/js/${{name}}`).catch(() => {{}});
    }}, 500);</script>"""
