"""Writing batches of a database's rows as one Parquet file, with every value exact.

A driver does not always tell a column's type, and the first rows may be empty. So each batch is put aside with the
types of its own values, and the file gets the types that hold them all.
"""

import json
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

_KEPT_AS_THEY_ARE = ({int, float}, {int, Decimal}, {str}, {bool}, {date})
_LARGEST_EXACT_FLOAT = 2**53


def _as_text(value: object) -> str | None:
    if isinstance(value, bytes | memoryview):
        return value.hex()
    if isinstance(value, dict | list):
        return json.dumps(value, default=str)
    return None if value is None else f"{value:f}" if isinstance(value, Decimal) else str(value)


def _array(values: Sequence[Any]) -> Any:
    kinds = set(map(type, values)) - {type(None)}
    if kinds == {datetime}:  # The day stays the one that the database shows, whatever its zone.
        return pa.array([value and value.replace(tzinfo=None) for value in values])
    if any(kinds <= own for own in _KEPT_AS_THEY_ARE):
        try:
            if not pa.types.is_decimal256((array := pa.array(values)).type):
                return array
        except (pa.ArrowException, OverflowError, TypeError):
            pass
    return pa.array(map(_as_text, values), pa.string())


def _common_type(kinds: set[Any], has_long_integers: bool) -> Any:
    """Text, if no other type holds every value."""
    try:
        schemas = [pa.schema([("column", kind)]) for kind in kinds]
        kind = pa.unify_schemas(schemas, promote_options="permissive").field(0).type
    except pa.ArrowException:
        return pa.string()
    is_inexact = pa.types.is_decimal256(kind) or (pa.types.is_floating(kind) and has_long_integers)
    return pa.string() if pa.types.is_null(kind) or is_inexact else kind


def write_parquet(names: Sequence[str], batches: Iterable[Sequence[Sequence[Any]]], path: Path, spare: Path) -> int:
    """Return the number of rows. `spare` is an empty folder."""
    kinds: list[set[Any]] = [{pa.null()} for _ in names]
    long_integers: set[int] = set()
    parts, count = [], 0
    for rows in batches:
        columns = list(zip(*rows, strict=True))
        arrays = [_array(values) for values in columns]
        for place, array in enumerate(arrays):
            kinds[place].add(array.type)
            if pa.types.is_integer(array.type) and max(abs(n or 0) for n in columns[place]) > _LARGEST_EXACT_FLOAT:
                long_integers.add(place)
        parts.append(spare / f"{count}.parquet")
        pq.write_table(pa.table(arrays, names=names), parts[-1])
        count += len(rows)
    schema = pa.schema([(name, _common_type(kinds[at], at in long_integers)) for at, name in enumerate(names)])
    with pq.ParquetWriter(path, schema, compression="zstd") as writer:
        for part in parts:
            with pq.ParquetFile(part) as file:
                writer.write_table(file.read().cast(schema))
    return count
