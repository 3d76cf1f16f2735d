"""Reading pd.toml, with errors that name the line and the key."""

import codecs
import tomllib
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.settings.root import Settings

Location = tuple[int | str, ...]


def read_file(path: Path, model: type[Settings]) -> Settings:
    """Read the file; a project without one has the defaults."""
    content = path.read_bytes() if path.exists() else b""
    encoding = "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        return read_text(content.decode(encoding), model)
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise InputError(f"pd.toml, line {line}: the text is not UTF-8. Save the file as UTF-8.") from None


def read_text(text: str, model: type[Settings]) -> Settings:
    try:
        return model.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"pd.toml is not valid TOML: {error}") from None
    except ValidationError as error:
        messages = [_message(text, model, details) for details in error.errors()]
        raise InputError("\n".join(dict.fromkeys(messages))) from None


def _message(text: str, model: type[Settings], details: ErrorDetails) -> str:
    location = tuple(step for step in details["loc"] if step != "[key]")
    value = details["input"]
    if details["type"] == "extra_forbidden":
        cause = "unknown key." + suggestion(str(location[-1]), _choices(model, location[:-1]))
    elif details["type"] == "value_error":
        cause = details["msg"].removeprefix("Value error, ")
    elif details["type"] == "missing":
        cause = "this key is required."
    else:
        cause = f"{details['msg'].replace('Input should', 'should')}, not {value!r}."
        if details["type"] == "literal_error":
            cause += suggestion(str(value), details["ctx"]["expected"].split("'")[1::2])
    line = _line(text, location)
    key = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in location).lstrip(".")
    return "pd.toml" + (f", line {line}" if line else "") + (f", {key}" if key else "") + f": {cause}"


def sections_in(annotation: Any) -> list[type[BaseModel]]:
    """The sections inside a field's type, however deep in lists, tables and unions."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    arguments = () if get_origin(annotation) is Literal else get_args(annotation)
    return [section for argument in arguments for section in sections_in(argument)]


def _choices(section: type[BaseModel], location: Location) -> list[str]:
    """The keys allowed in the table at this location."""
    for step in location:
        field = section.model_fields.get(str(step))
        section = next(iter(sections_in(field.annotation)), section) if field else section
    return [field.alias or name for name, field in section.model_fields.items()]


def _depth(document: Any, location: Location) -> int:
    """How many steps of the location the parsed document holds."""
    for depth, step in enumerate(location):
        try:
            document = document[step]
        except (KeyError, IndexError, TypeError):
            return depth
    return len(location)


def _line(text: str, location: Location) -> int | None:
    """The line on which the key starts: tomllib keeps no positions, so parse ever longer beginnings of the file."""
    lines = text.split("\n")
    wanted = _depth(tomllib.loads(text), location)
    start = 1
    for end in range(1, len(lines) + 1 if wanted else 0):
        try:
            document = tomllib.loads("\n".join(lines[:end]) + "\n")
        except tomllib.TOMLDecodeError:
            continue
        if _depth(document, location) == wanted:
            return start
        start = end + 1
    return None
