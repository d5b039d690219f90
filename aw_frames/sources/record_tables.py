"""Files of records as a stream or a table of whole rows."""

import pyarrow as pa

from aw_frames.runtime import memory
from aw_frames.sources.fasta.table import whole_records
from aw_frames.sources.source import FASTA_MARK, Source


def record_reader(source: Source) -> pa.RecordBatchReader:
    """Stream the records."""
    parts = whole_records(source.read(source.schema.names))
    schema = source.schema.with_metadata(FASTA_MARK)
    return pa.RecordBatchReader.from_batches(schema, (part.batch for part in parts))


def record_table(source: Source) -> pa.Table:
    """Hold the records, if they fit."""
    reader, batches, size = record_reader(source), [], 0
    for batch in reader:
        batches.append(batch)
        size += batch.nbytes
        what = f"reading on after {memory.readable(size)}"
        memory.require(size // 4, what, "stream the records with scan_fasta, or pass the Path")
    return pa.Table.from_batches(batches, reader.schema)
