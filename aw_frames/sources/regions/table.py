"""Regions as a checked table, in which the parts of each feature are neighbours."""

import os
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from aw_frames.runtime.arrays import Array
from aw_frames.runtime.arrow_types import without_views
from aw_frames.runtime.libraries import is_instance
from aw_frames.runtime.messages import listed, suggestion, warn
from aw_frames.runtime.urls import StorageOptions
from aw_frames.sources.flat_files import WITH_TOPOLOGY
from aw_frames.sources.lines import decoded_lines
from aw_frames.sources.regions.features import Region, flat_regions, line_regions
from aw_frames.sources.side_files import open_side_file

_TEXT = pa.large_string()
_IN_READING_ORDER = {b"aw_frames_parts": b"in reading order"}
_SCHEMA = pa.schema(
    {
        "chrom": _TEXT,
        "start": pa.int64(),
        "end": pa.int64(),
        "strand": _TEXT,
        "name": _TEXT,
        "type": _TEXT,
        "part_of": pa.int64(),
    },
    _IN_READING_ORDER,
)


class Regions(NamedTuple):
    """A table of regions, and the place of each in its file."""

    table: pa.Table
    places: list[str] | None = None

    def place(self, row: int) -> str:
        """Describe a row for a message."""
        return self.places[row] if self.places else f"row {row} of the regions"

    @property
    def are_in_reading_order(self) -> bool:
        """Whether the order of each feature's parts is known to be that."""
        return _IN_READING_ORDER.items() <= (self.table.schema.metadata or {}).items()

    def numbers(self, name: str) -> Array:
        """Return a column of whole numbers."""
        try:
            column = self.table[name].cast(pa.int64())
        except pa.ArrowException as error:
            raise ValueError(f"the regions' {name} must be whole numbers ({error})") from None
        for row in np.flatnonzero(column.is_null())[:1].tolist():
            raise ValueError(
                f"{self.place(row)}: its {name} is missing; fill it in, or drop the row"
            )
        return np.array(column)

    def checked(self) -> "Regions":
        """Return the regions, unless one of them is none."""
        starts, ends = self.numbers("start"), self.numbers("end")
        for row in np.flatnonzero((starts < 0) | (starts > ends))[:1].tolist():
            fault = "starts before its sequence" if starts[row] < 0 else "starts after its end"
            raise ValueError(
                f"{self.place(row)}: the region {fault}; give the smaller number first, "
                "and strand '-' for the reverse strand"
            )
        return self


def regions_in_file(
    path: str | os.PathLike[str],
    kinds: str | Iterable[str] | None = None,
    storage_options: StorageOptions = None,
) -> Regions:
    """Read the features of a file, or those of some types."""
    file = open_side_file(path, "regions", storage_options)
    found = (
        flat_regions(file)
        if file.format in WITH_TOPOLOGY
        else line_regions(decoded_lines(file), file.name)
    )
    wanted = None if kinds is None else {kinds} if isinstance(kinds, str) else set(kinds)
    features: dict[object, list[Region]] = {}
    seen: dict[str | None, None] = {}
    for region in found:
        seen[region.type] = None
        if wanted is None or region.type in wanted:
            features.setdefault(region.feature, []).append(region)
    for kind in sorted((wanted or set()) - set(seen)):
        types = f"it has {listed(filter(None, seen))}" if any(seen) else "BED files have no types"
        raise ValueError(
            f"{file.name} has no regions of type {kind!r}{suggestion(kind, seen)}; {types}"
        )
    if not features:
        warn(f"{file.name} is empty: it has no regions")
    for parts in features.values() if file.format not in WITH_TOPOLOGY else ():
        parts.sort(key=lambda part: part.start, reverse=parts[0].strand == "-")
    rows = [
        part._replace(feature=number)
        for number, parts in enumerate(features.values())
        for part in parts
    ]
    *columns, places = ([row[field] for row in rows] for field in range(len(Region._fields)))
    return Regions(pa.table(columns, schema=_SCHEMA), list(map(str, places))).checked()


def as_regions(regions: Any) -> Regions:
    """Take a path, or a frame with ``chrom``, ``start`` and ``end``."""
    if isinstance(regions, Regions):
        return regions
    if isinstance(regions, str | os.PathLike):
        return regions_in_file(regions)
    for finish in ("compute", "collect"):
        regions = getattr(regions, finish)() if hasattr(type(regions), finish) else regions
    if is_instance(regions, "pandas", "DataFrame"):
        table = pa.Table.from_pandas(regions, preserve_index=False).replace_schema_metadata()
    elif isinstance(regions, dict) or hasattr(regions, "__arrow_c_stream__"):
        table = pa.table(regions)
    else:
        raise TypeError(f"regions must be a Path or a frame, not {type(regions).__name__}")
    if missing := [name for name in ("chrom", "start", "end") if name not in table.column_names]:
        raise ValueError(
            f"the regions lack the column {listed(missing)}; they have {listed(table.column_names)}"
        )
    if "sequence" in table.column_names:
        raise ValueError("the regions have a column 'sequence' already; drop or rename it")
    plain = pa.schema(
        [x.with_type(without_views(x.type)) for x in table.schema], table.schema.metadata
    )
    return Regions(table.cast(plain)).checked()
