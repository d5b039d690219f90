"""Start a query: settle the columns, the alphabet and the schema, then stream the batches."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import pyarrow as pa

from aw_frames.engine.analysis import Analysis, Batches, Setting
from aw_frames.engine.evidence import Watch, first_letters, guessed_coding, weigh_against
from aw_frames.engine.jobs import in_order
from aw_frames.engine.long_rows import LongRow, assemble
from aw_frames.engine.per_row import row_jobs
from aw_frames.engine.pooled import Pools
from aw_frames.engine.rows import Rows, cut, sequence_type
from aw_frames.letters.detection import Sample
from aw_frames.query.codings import TEXT, TOKENS, Coding, coding_of
from aw_frames.query.columns import ROW, Columns, choose_columns
from aw_frames.query.options import Query
from aw_frames.results.batches import too_large
from aw_frames.results.schema import metadata, word_type
from aw_frames.runtime import memory
from aw_frames.runtime.arrow_types import with_wide_indices
from aw_frames.runtime.buffers import size_of
from aw_frames.runtime.progress import Progress
from aw_frames.runtime.workers import Workers
from aw_frames.sources.fasta.table import whole_records
from aw_frames.sources.source import Source

_TINY_BYTES = 1 << 12


class Prepared(NamedTuple):
    """A query that is checked against its data and ready to run."""

    schema: pa.Schema
    analysis: Analysis
    rows: Iterator[Rows | LongRow]
    is_tiny: bool


def start(query: Query, source: Source) -> tuple[pa.Schema, Batches]:
    """Return the schema at once, and the batches as they are read."""
    if query.verb.across_units:
        schema, batches = query.verb.across_units()(query, source)
        return schema, batches
    prepared = prepare(query, source)
    return prepared.schema, batches_of(prepared)


def prepare(
    query: Query, source: Source, coding: Coding | None = None, *, weighs_coding: bool = False
) -> Prepared:
    """Raise what can be raised before the work, reading no more than the first letters."""
    source = replace(source, columns=_columns(query, source))
    rows, seen = read_rows(query, source), deque[Rows]()
    if coding and weighs_coding and query.alphabet == "auto" and coding != TOKENS:
        weigh_against(coding, first_letters(rows, seen.append), source)
    coding = coding or choose_coding(query, source, lambda: first_letters(rows, seen.append))
    schema = _schema(query, source, coding)
    letters = letters_in(query, source)
    workers = Workers(query.threads, Progress(show=query.progress, total=letters))
    analysis: Analysis = query.verb.analysis()(
        Setting(query, coding, schema, workers, source.doubts)
    )
    sampled = (seen.popleft() for _ in range(len(seen)))
    whole = assemble(chain(sampled, rows), analysis.letters_for_store)
    if coding.is_biological:
        whole = map(Watch(query, coding, source.doubts).checked, whole)
    is_tiny = source.in_memory is not None and (letters() or 0) < _TINY_BYTES and not query.progress
    return Prepared(schema, analysis, whole, is_tiny)


def letters_in(query: Query, source: Source) -> Callable[[], int | None]:
    """Return a function that gives the best estimate so far of the number of letters."""
    if source.in_memory is None:
        return source.expected_letters
    size: Callable[[], int] = source.in_memory[
        _columns(query, source).sequence
    ].get_total_buffer_size
    return size


def choose_coding(query: Query, source: Source, sample: Callable[[], Sample]) -> Coding:
    """Settle the alphabet. The sample is asked for only where it decides."""
    if pa.types.is_large_list(_sequence_type(query, source)):
        if query.alphabet != "auto":
            raise ValueError("the letters of a list column are its tokens; drop alphabet=")
        return TOKENS
    if query.alphabet == "auto":
        return guessed_coding(sample(), query, source)
    return coding_of(query.alphabet)


def sample_of(query: Query, source: Source) -> Sample:
    """Return the first letters of a source, if they are to decide its alphabet."""
    decide = query.alphabet == "auto" and not pa.types.is_large_list(_sequence_type(query, source))
    return first_letters(read_rows(query, source)) if decide else Sample()


def schema_without_work(
    query: Query, source: Source, coding: Callable[[], Coding] | None = None
) -> pa.Schema:
    """Check a lazy query and return its schema.

    Only for a binary column under ``auto`` does the type of ``word`` depend on the first letters.
    """
    plain = _sequence_type(query, source)
    if query.alphabet == "auto" and plain == pa.large_string():
        return _schema(query, source, TEXT)
    return prepare(query, source, coding() if coding else None).schema


def _columns(query: Query, source: Source) -> Columns:
    return source.columns or choose_columns(query, source.header())


def _sequence_type(query: Query, source: Source) -> pa.DataType:
    name = _columns(query, source).sequence
    return sequence_type(source.schema.field(name).type, name)


def _schema(query: Query, source: Source, coding: Coding) -> pa.Schema:
    columns, stored = _columns(query, source), source.schema.field
    position = pa.field(ROW, pa.int64())
    keys = [
        position if key == ROW and columns.numbers_rows else stored(key) for key in columns.keys
    ]
    if query.by and not (source.in_memory and len(source.in_memory.to_batches()) <= 1):
        keys = [key.with_type(with_wide_indices(key.type)) for key in keys]  # groups join batches
    word = word_type(stored(columns.sequence).type, _sequence_type(query, source), coding)
    return pa.schema([*keys, *query.verb.columns(query, word)], metadata(query, coding))


def read_rows(query: Query, source: Source) -> Iterator[Rows]:
    """Yield the chosen columns, a job at a time."""
    columns = _columns(query, source)
    parts = source.read(columns.to_read)
    if source.is_fasta and (columns.sequence != "sequence" or "sequence" in columns.keys):
        parts = whole_records(source.read(source.schema.names))
    yield from cut(parts, columns, query.circular is True)


def batches_of(prepared: Prepared, *, is_whole: bool = True) -> Batches:
    """Do the work, on the whole input or a partition. Closing the iterator stops its threads."""
    analysis, is_empty = prepared.analysis, True
    with analysis.workers as workers:
        analysis.share()
        if analysis.query.is_pooled:
            pools = Pools(analysis)
            pools.read(prepared.rows)
            jobs = pools.jobs()
        else:
            jobs = row_jobs(prepared.rows, analysis)
        for batch in in_order(jobs, workers, is_tiny=prepared.is_tiny):
            is_empty = False
            yield batch
    if is_empty and is_whole:
        analysis.explain_empty_result()


def collect(query: Query, schema: pa.Schema, batches: Batches) -> pa.Table:
    """Gather a result, leaving room to convert it to a frame."""
    gathered, rows, size, need = [], 0, 0, memory.Growth(too_large(query))
    for batch in batches:
        gathered.append(batch)
        rows, size = rows + len(batch), size + size_of(batch)
        need.require(2 * size, f"a frame of at least {rows:,} words")
    return pa.Table.from_batches(gathered, schema)
