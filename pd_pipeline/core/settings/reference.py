"""The settings described from their declarations, for the manual and for a new project's pd.toml."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, get_args, get_origin

from pydantic import BaseModel

from pd_pipeline.core.settings.loading import sections_in


@dataclass(frozen=True)
class Entry:
    """One key. `default` is TOML, or None where it has none."""

    section: str
    key: str
    default: str | None
    required: bool
    description: str


def to_toml(value: Any) -> str:
    if isinstance(value, BaseModel):
        value = value.model_dump(exclude_defaults=True, by_alias=True)
    if isinstance(value, dict):
        pairs = [
            f"{k if re.fullmatch(r'[A-Za-z0-9_]+', str(k)) else to_toml(str(k))} = {to_toml(v)}"
            for k, v in value.items()
        ]
        return "{ " + ", ".join(pairs) + " }" if pairs else "{}"
    if isinstance(value, list):
        return "[" + ", ".join(map(to_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def entries(section: type[BaseModel], name: str = "") -> Iterator[Entry]:
    """A section's own keys, then those of the sections inside it. `<name>` stands for a key of the user's choice."""
    inner = []
    for key, field in section.model_fields.items():
        key = field.alias or key
        if field.annotation not in sections_in(field.annotation):
            default = None if field.is_required() else field.get_default(call_default_factory=True)
            description = " ".join((field.description or "").split())
            yield Entry(name, key, None if default is None else to_toml(default), field.is_required(), description)
        named = any(get_origin(option) is dict for option in (field.annotation, *get_args(field.annotation)))
        path = f"{name}.{key}".lstrip(".") + ".<name>" * named
        inner += [(child, path) for child in sections_in(field.annotation)[:1]]
    for child, path in inner:
        yield from entries(child, path)
