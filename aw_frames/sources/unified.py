"""One type for each column of several files."""

from collections.abc import Iterable

import pyarrow as pa

from aw_frames.runtime.arrow_types import is_list, is_text, with_wide_indices
from aw_frames.sources.source import Source, plain_type


def family(kind: pa.DataType) -> object:
    """Return what two types must share for a cast between them to keep values apart."""
    kind = plain_type(kind)
    if is_list(kind):
        return "list", family(kind.value_type)
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return "number"
    return "text" if is_text(kind) else kind.id


def unified_schema(first: Source, others: Iterable[Source]) -> pa.Schema:
    """Return the first file's columns, with types that hold the values of all.

    Where types do not go together the earlier one stays, which is an error only if it is read.
    """
    kinds = dict(zip(first.schema.names, first.schema.types, strict=True))
    blank = set(first.blank_columns)
    for source in others:
        for field in source.schema:
            if field.name in kinds and field.name not in source.blank_columns:
                earlier = field.type if field.name in blank else kinds[field.name]
                kinds[field.name] = _wider(earlier, field.type)
                blank.discard(field.name)
    return pa.schema([(name, with_wide_indices(kinds[name])) for name in first.schema.names])


def _wider(one: pa.DataType, other: pa.DataType) -> pa.DataType:
    if one == other or family(one) != family(other):
        return one
    if pa.types.is_dictionary(one) != pa.types.is_dictionary(other):
        one, other = plain_type(one), plain_type(other)
    try:
        schemas = [pa.schema([("column", kind)]) for kind in (one, other)]
        return pa.unify_schemas(schemas, promote_options="permissive").types[0]
    except pa.ArrowException:
        return one
