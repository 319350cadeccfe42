"""HTML from the templates that the report, the monitor and Jupyter share."""

import re
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from functools import cache
from itertools import islice
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from florian.formats.tables.sheets import Cell
from florian.model.state import Value
from florian.model.system import Model
from florian.model.version import __version__
from florian.present.document import MARKS, Block, Grid, Heading, shown
from florian.present.outline import caption, outline, remark
from florian.present.pictures.fault_tree import STYLE, Drawing

_OPEN_ROWS = 80
_MAX_ROWS, _MAX_PAGES = 12_000, 400


def _sort_key(cell: Cell) -> str:
    return str(Decimal(cell)) if isinstance(cell, int | float | Decimal) else ""


def _unbroken(text: str) -> Markup:
    """A browser would break the line inside 5e-05, or before a currency sign."""
    return Markup(re.sub(r"\b[\d.]+e-\d+\b|\b\d[\d.,]* [kM]?[$€£]", r'<span class="n">\g<0></span>', str(escape(text))))


@cache
def _environment() -> Environment:
    loader = PackageLoader("florian.present")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(shown=shown, sort_key=_sort_key, unbroken=_unbroken)
    environment.tests.update(
        grid=lambda block: isinstance(block, Grid), heading=lambda block: isinstance(block, Heading)
    )
    environment.globals.update(
        version=__version__,
        marks=MARKS,
        tree_style=Markup(STYLE),
        asset=lambda name: Markup(loader.get_source(environment, name)[0]),
    )
    return environment


def render(template: str, **values: Any) -> Markup:
    return Markup(_environment().get_template(template).render(**values))


def blocks_html(blocks: Iterable[Block]) -> Markup:
    return render("blocks.html", blocks=[b.without_empty_columns() if isinstance(b, Grid) else b for b in blocks])


def tree_panels(model: Model, values: Mapping[str, Value], planned: Mapping[str, Collection[str]]) -> dict[str, Any]:
    """What the outline and the diagram need. `planned` has the primes of the `cost` and the `time` plan."""
    drawing = Drawing(model, values, planned, paged=True)
    entries = list(islice(outline(model), _MAX_ROWS))
    depths = sorted(entry.depth for entry in entries)
    rows = [
        {
            "entry": entry,
            "caption": caption(model, entry.name),
            "index": drawing.index[entry.name],
            "gate": model.gates.get(entry.name),
            "label": model.label(entry.name),
            "remark": remark(model, entry),
            "value": values[entry.name],
            "success": entry.name in drawing.successes,
            "plans": [kind for kind, primes in planned.items() if entry.name in primes],
        }
        for entry in entries
    ]
    return {
        "rows": rows,
        "open_depth": max(1, depths[_OPEN_ROWS] - 1) if len(depths) > _OPEN_ROWS else depths[-1] + 1,
        "pages": [
            (page[0].name, Markup(drawing.svg(n, standalone=False)))
            for n, page in enumerate(drawing.pages[:_MAX_PAGES])
        ],
        "cut_rows": len(entries) == _MAX_ROWS,
        "cut_pages": len(drawing.pages) > _MAX_PAGES,
        "events": list(drawing.index),
    }
