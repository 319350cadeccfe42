"""JSON that is always valid and loses no digit of a price or a count."""

import json
import math
from collections.abc import Mapping
from decimal import Decimal
from enum import Enum
from typing import Any

from florian.model.prices import plain


def as_data(value: Any) -> Any:
    """Plain dicts, lists, text and numbers. Prices stay decimals, and an infinity becomes the text "Infinity"."""
    if isinstance(value, Enum):
        return str(value)
    if isinstance(value, Mapping):
        return {str(key): as_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_data(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    return value


def dumps(value: Any, levels: int = 0, indent: str = "") -> str:
    """Data from `as_data` as text. The outer `levels` of containers get a line for each item."""
    if isinstance(value, dict | list):
        inner = indent + "  "
        if isinstance(value, dict):
            items = [f"{json.dumps(key)}: {dumps(item, levels - 1, inner)}" for key, item in value.items()]
        else:
            items = [dumps(item, 0) for item in value]
        opening, closing = "{}" if isinstance(value, dict) else "[]"
        if levels > 0 and items and (isinstance(value, dict) or isinstance(value[0], dict | list)):
            return f"{opening}\n{inner}" + f",\n{inner}".join(items) + f"\n{indent}{closing}"
        return opening + ", ".join(items) + closing
    if isinstance(value, Decimal):
        return plain(value)
    return format(Decimal(value), "f") if type(value) is int else json.dumps(value)
