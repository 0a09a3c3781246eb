"""One HTML page that works offline and prints on A4. Every report is built on this module.

Put a template in `templates/`::

    {% extends "base.html" %}
    {% block subtitle %}{{ resource }}{% endblock %}
    {% block content %}
      <h2>Output</h2>
      <p>{{ total_kw | number }} kW, {{ share | number(1) }}%</p>
      <figure><figcaption>Against the order</figcaption>{{ output }}</figure>
    {% endblock %}

and write it::

    output = chart([{"type": "scatter", "x": times, "y": kw, "name": resource}],
                   {"yaxis": {"title": {"text": "kW"}}})
    write_page(path, "my.html", {"resource": resource, "output": output, ...}, title="Output")

Templates escape every value, and a name missing from the context is an error. They also see
`title`, `language`, `synthetic` and `t`, the language's `Wording`. The `number` filter groups
thousands and shows a dash for None or NaN; `number(1, signed=True)` gives `+1,234.5`.

A chart is Plotly.js traces and layout as plain dicts. NumPy arrays, pandas series, dates and
decimals may stand in them, and NaN becomes a gap. Every string is shown as text, so wrap
Plotly's own tags in `Markup`, as in `"hovertemplate": Markup("%{y} kW<extra></extra>")`, and
pass users' text to a hover template through `text` or `customdata`.

Classes in `page.css`: `grid` (figures two abreast), `cards` holding `card`s (a `<b>` figure
and its label), `scroll` (around a wide table), `num` (right-aligned cell), `note` (small
print), `warning` (box), `ok` / `approximate` / `unavailable` / `fail` (tints, also on a
`badge`), `new-page` and `screen-only` (printing). Blocks in `base.html`: `style` (more CSS),
`subtitle`, `content`, `footer`.

Once every chart is drawn, `<body>` has `data-charts="drawn"`.
"""

import html
import json
import math
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from deltakw.support.errors import UsageError, suggest
from deltakw.support.files import replacing
from deltakw.support.messages import LANGUAGES, Message, Wording

__all__ = ["COLOURS", "LANGUAGES", "Markup", "chart", "number", "write_page"]

COLOURS = {  # Okabe and Ito's palette, which colour-blind readers can tell apart
    "blue": "#0072b2",
    "orange": "#e69f00",
    "green": "#009e73",
    "red": "#d55e00",
    "sky": "#56b4e9",
    "purple": "#cc79a7",
    "grey": "#7b8794",
}

_AXIS = {
    "gridcolor": "#e8ecf0",
    "zerolinecolor": "#aab4be",
    "automargin": True,
    "ticklabelstandoff": 4,
    "title": {"font": {"size": 13}, "standoff": 10},
}
_LAYOUT = {
    "font": {"family": "system-ui, 'Noto Sans CJK JP', 'Yu Gothic', sans-serif", "size": 13},
    "colorway": list(COLOURS.values()),
    "margin": {"l": 56, "r": 16, "t": 30, "b": 40},
    "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
    "xaxis": _AXIS,
    "yaxis": {**_AXIS, "exponentformat": "none", "separatethousands": True},
}


def chart(
    traces: Sequence[Mapping[str, Any]],
    layout: Mapping[str, Any] | None = None,
    *,
    height: int = 320,
    name: str = "",
) -> Markup:
    """A chart to place in a template, `height` pixels high. `name` becomes its `data-name`."""
    figure = json.dumps(
        _plain({"data": traces, "layout": layout or {}}),
        ensure_ascii=False,
        allow_nan=False,
        separators=(",", ":"),
    )
    return Markup(
        '<div class="chart" data-name="{}" style="height:{}px"></div>'
        '<script type="application/json">{}</script>'
    ).format(name, height, Markup(figure.replace("<", "\\u003c")))


def number(value: float | Decimal | None, digits: int = 0, signed: bool = False) -> str:
    """`1,234.5`; a dash where there is no value, and never a signed zero."""
    if value is None or not math.isfinite(value):
        return "–"
    if round(value, digits) == 0:
        return f"{0:.{digits}f}"
    return f"{value:{'+' if signed else ''},.{digits}f}"


def write_page(
    path: Path,
    template: str,
    context: Mapping[str, Any],
    *,
    title: str,
    language: str = "en",
    synthetic: bool = False,
    share_library: bool = False,
) -> Path:
    """Render `template` to `path`, replacing it in one step, and return `path`.

    `synthetic` shows a banner saying that the data is made up. Plotly.js (5 MB) is embedded in
    a page that has charts; with `share_library`, the pages of a folder load one copy kept there.
    """
    check_language(language)
    page = (
        _environment()
        .get_template(template)
        .render(
            {"t": Wording(language), **context}, title=title, language=language, synthetic=synthetic
        )
    )
    before, _, after = page.rpartition("<!-- library -->")
    library = b""
    if '<div class="chart"' in before:
        library = _shared_library(path.parent) if share_library else _embedded_library()
    with replacing(path) as scratch, scratch.open("wb") as file:
        file.writelines([before.encode(), library, after.encode()])
    return path


def check_language(language: str) -> None:
    if language not in LANGUAGES:
        raise UsageError(
            Message("option-not-language", text=repr(language), hint=suggest(language, LANGUAGES))
        )


def _plain(value: Any) -> Any:
    """`value` in JSON's types, with strings escaped: Plotly.js reads a subset of HTML in them."""
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, np.ndarray) and value.dtype == np.float64:
        return np.where(np.isfinite(value), value.astype(object), np.array(None)).tolist()
    if isinstance(value, Markup):
        return str(value)
    if isinstance(value, str):
        return html.escape(value, quote=False)
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, date):
        return str(value) if value == value else None  # pandas' NaT differs from itself
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        if str(getattr(value, "dtype", "")) == "datetime64[ns]":
            value = value.astype("datetime64[us]")  # NumPy lists nanoseconds as integers
        return _plain(value.tolist())
    if type(value).__name__ == "NAType":
        return None
    return [_plain(item) for item in value]


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("deltakw.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = number
    environment.globals["chart_defaults"] = _LAYOUT
    return environment


def _library() -> bytes:
    """Plotly.js from the plotly package, whose Python modules are slow to import."""
    package = find_spec("plotly")
    assert package and package.origin, "plotly is a dependency"
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_bytes()


def _embedded_library() -> bytes:
    return b"<script>" + _library() + b"</script>"


def _shared_library(folder: Path) -> bytes:
    copy = folder / f"plotly-{version('plotly')}.min.js"
    if not copy.exists():
        with replacing(copy) as scratch:
            scratch.write_bytes(_library())
    return f'<script src="{copy.name}" charset="utf-8"></script>'.encode()
