"""Everything that the verbs accept as ``data``, as a Source."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pyarrow as pa

from aw_frames.query.options import Query
from aw_frames.runtime.buffers import array_of_objects, one_value
from aw_frames.runtime.libraries import is_instance
from aw_frames.runtime.urls import STORES
from aw_frames.sources.files import file_source
from aw_frames.sources.source import Part, Source, stream_source, table_source

_LONGEST_PATH = 4096
_FEWEST_TOKENS, _TOKENS_LOOKED_AT = 3, 200
_ENDINGS = (
    "fa|fas|fasta|fna|faa|ffn|fq|fastq|gz|bgz|bz2|xz|zst|parquet|arrow|feather|csv|tsv|txt|"
    "gbk?|gbff|embl|gff3?|2bit|zip|tar|tgz|jsonl|xlsx"
)
_FILE_NAME = re.compile(rf"[^\n]*[\w*]\.({_ENDINGS})|({STORES})://\S+", re.IGNORECASE)


class Files(NamedTuple):
    """Strings that are known to be paths or URLs, not sequences."""

    names: list[str]


def open_source(data: Any, query: Query) -> Source:
    """Recognise the kind of ``data``."""
    if isinstance(data, Files):
        return file_source(data.names, query)
    if isinstance(data, os.PathLike):
        return file_source([data], query)
    if isinstance(data, str | bytes | bytearray) or is_instance(
        data, "Bio.Seq", "Seq", "MutableSeq"
    ):
        text = data.encode() if isinstance(data, str) else bytes(data)
        kind = pa.large_binary() if isinstance(data, bytes | bytearray) else pa.large_string()
        _refuse_file_name(data, query)
        return replace(_column_source(one_value(text, kind)), default_keys=())
    if is_instance(data, "Bio.SeqRecord", "SeqRecord"):
        return _list_source([data], query)
    if is_instance(data, "pandas", "DataFrame", "Series"):
        from aw_frames.sources.pandas import pandas_source

        return pandas_source(data, query)
    if is_instance(data, "polars", "DataFrame", "Series", "LazyFrame"):
        from aw_frames.sources.polars import polars_source

        return polars_source(data)
    if is_instance(data, "dask.dataframe", "DataFrame", "Series"):
        raise TypeError(f"a Dask frame is analysed on its workers; call ddf.aw.{query.verb}(...)")
    if is_instance(data, "pyarrow.dataset", "Dataset"):
        return _dataset_source(data)
    if is_instance(data, "pyarrow.dataset", "Scanner"):
        return stream_source(data.to_reader())
    if hasattr(data, "__arrow_c_stream__") or hasattr(data, "__arrow_c_array__"):
        return _arrow_source(data)
    if isinstance(data, Iterable) and not isinstance(data, Mapping) and not hasattr(data, "read"):
        return _list_source(list(data), query)
    raise TypeError(
        f"cannot read sequences from {type(data).__name__}; "
        "pass a string, a list of strings, a Path, a frame or an Arrow table"
    )


def _refuse_file_name(text: object, query: Query) -> None:
    if query.alphabet != "auto" or not isinstance(text, str) or len(text) > _LONGEST_PATH:
        return
    if _FILE_NAME.fullmatch(text) or (re.search(r"\w[./\\]\w", text) and os.path.exists(text)):  # noqa: PTH110 - it takes any string
        raise ValueError(
            f"{text!r} looks like a file name, but a str is a sequence; "
            f"pass Path({text!r}) to read the file, or alphabet='text' to analyse the name"
        )


def _column_source(column: pa.Array | pa.ChunkedArray) -> Source:
    return table_source(pa.Table.from_arrays([column], ["sequence"]))


def _list_source(items: list[Any], query: Query) -> Source:
    if items and all(isinstance(item, os.PathLike) for item in items):
        return file_source(items, query)
    if items:
        _refuse_file_name(items[0], query)
    if items and all(is_instance(item, "Bio.SeqRecord", "SeqRecord") for item in items):
        columns = {name: [getattr(item, name) for item in items] for name in ("id", "description")}
        columns["sequence"] = [item.seq for item in items]
        return table_source(pa.table({name: array_of_objects(x) for name, x in columns.items()}))
    return replace(_column_source(array_of_objects(items)), may_be_tokens=_are_tokens(items))


def _are_tokens(items: list[Any]) -> bool:
    first = items[:_TOKENS_LOOKED_AT]
    if len(first) < _FEWEST_TOKENS or not all(isinstance(item, str) for item in first):
        return False
    return len(" ".join(first).split()) == len(first) and sum(map(len, first)) <= 7 * len(first)


def _arrow_source(data: Any) -> Source:
    if isinstance(data, pa.Table):
        return table_source(data)
    if isinstance(data, pa.RecordBatchReader):
        return stream_source(data)
    if hasattr(data, "__arrow_c_array__"):
        column = pa.chunked_array([pa.array(data)])
    elif isinstance(data, pa.ChunkedArray):
        column = data
    else:
        try:
            return stream_source(pa.RecordBatchReader.from_stream(data))
        except pa.ArrowInvalid:  # a stream of one column, not of records
            column = pa.chunked_array(data)
    if pa.types.is_struct(column.type):
        return table_source(pa.Table.from_struct_array(column))
    return _column_source(column)


def _dataset_source(dataset: Any) -> Source:
    def read(names: list[str]) -> Iterator[Part]:
        few_at_once = {"batch_readahead": 1, "fragment_readahead": 1}  # a row may be a genome
        return map(Part, dataset.to_batches(columns=names, **few_at_once))

    return Source(dataset.schema, read)
