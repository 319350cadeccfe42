"""A model as a Graphviz graph, in which a shared event is one node and a loop is a cycle."""

import textwrap
from collections.abc import Mapping

from florian.model.state import Value
from florian.model.system import Model
from florian.present.document import shown

_FILLS = {Value.ACTIVE: "#fbdcd7", Value.FREE: "#fdf0c8", Value.PASSIVE: "#ffffff"}
_SHAPES = {"basic": "ellipse", "undeveloped": "diamond", "condition": "hexagon"}


def _label(*parts: str) -> str:
    lines = (line for part in parts for line in textwrap.wrap(part, 28))
    return "\\n".join(line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines)


def dot_text(model: Model, values: Mapping[str, Value] | None = None) -> str:
    events = model.under([model.top])[::-1]
    node = {name: f"n{number}" for number, name in enumerate(events)}
    lines = ["digraph {", '  node [fontname="Helvetica", fontsize=11, style=filled];', "  edge [dir=back];"]
    for name in events:
        gate, value = model.gates.get(name), values[name] if values else None
        shape = "box" if gate else "house" if name in model.houses else _SHAPES[model.primes[name].kind]
        logic = f"[{gate.symbol}] {gate.initial or ''}" if gate else ""
        label = _label("" if gate and gate.inner else name, model.label(name), logic, shown(value))
        lines.append(f'  {node[name]} [label="{label}", shape={shape}, fillcolor="{_FILLS[value or Value.PASSIVE]}"];')
    lines += [f"  {node[name]} -> {node[below]};" for name in events for below in model.inputs(name)]
    return "\n".join([*lines, "}\n"])
