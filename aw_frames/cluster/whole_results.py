"""Verbs whose rows need all partitions: the workers reduce each, and one task ends the work."""

from dataclasses import dataclass, replace
from functools import partial

import dask
import dask.dataframe as dd
import pandas as pd
import pyarrow as pa
from dask.delayed import Delayed

from aw_frames.cluster.tasks import reported
from aw_frames.engine import extraction
from aw_frames.engine.distances import pair_schema, pairs
from aw_frames.engine.run import collect
from aw_frames.frames.pandas import as_pandas
from aw_frames.query.columns import ROW, Columns
from aw_frames.query.options import Query
from aw_frames.sources.pandas import pandas_source
from aw_frames.sources.regions.table import Regions, as_regions
from aw_frames.sources.source import Source


def paired(profiles: dd.DataFrame, query: Query) -> dd.DataFrame:
    """Return the distances between profiles that the workers make."""
    meta = as_pandas(pair_schema(_as_arrow(profiles._meta_nonempty).schema).empty_table())
    result = dask.delayed(_pairs, pure=True)(
        profiles.to_delayed(), dask.delayed(query, traverse=False, name=f"query-{profiles._name}")
    )
    return dd.from_delayed([result], meta, verify_meta=False)


def _as_arrow(frame: pd.DataFrame) -> pa.Table:
    return pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata()


def _pairs(parts: list[pd.DataFrame], query: Query) -> pd.DataFrame:
    profiles = _as_arrow(pd.concat(parts))
    with reported() as doubts:
        return as_pandas(
            collect(query, pair_schema(profiles.schema), pairs(query, profiles, doubts))
        )


def extracted(
    parts: list[Delayed], empty: pd.DataFrame, columns: Columns, query: Query
) -> dd.DataFrame:
    """Return the regions, which the workers cut out of their partitions."""
    if columns.numbers_rows and ROW in columns.keys:
        raise ValueError(extraction.NO_IDS)
    regions = as_regions(query.own["regions"])
    circular = query.circular if columns.circular is None else "circular"
    query = replace(
        query, own={}, column="sequence", keep=(f"key{len(columns.keys) - 1}",), circular=circular
    )
    schema = extraction.extracted_schema(regions, _source(empty, query))
    task = partial(dask.delayed, pure=True)
    shared = task(_Extraction(query, regions, schema), traverse=False)
    pieces = [task(_Extraction.pieces)(shared, part, number) for number, part in enumerate(parts)]
    return dd.from_delayed(
        [task(_Extraction.joined)(shared, pieces)],
        as_pandas(schema.empty_table()),
        verify_meta=False,
    )


def _source(selected: pd.DataFrame, query: Query) -> Source:
    return extraction.with_ids(query, pandas_source(selected, query))


@dataclass(frozen=True)
class _Extraction:
    query: Query
    regions: Regions
    schema: pa.Schema

    def pieces(self, selected: pd.DataFrame, number: int) -> extraction.Pieces:
        with reported(number):
            return extraction.pieces_of_source(
                self.query, _source(selected, self.query), self.regions
            )

    def joined(self, pieces: list[extraction.Pieces]) -> pd.DataFrame:
        with reported() as doubts:
            batches = extraction.joined(pieces, self.regions, self.schema, doubts)
            return as_pandas(collect(self.query, self.schema, batches))
