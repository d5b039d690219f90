"""Results stream in bounded batches, in one order, on any number of threads."""

import pandas as pd
import pyarrow as pa
import pytest
from support import EXAMPLE, ROWS

import aw_frames as aw
from aw_frames.results.batches import BYTES_PER_BATCH, ROWS_PER_BATCH


def test_batches_are_bounded_in_rows_and_in_bytes(ecoli):
    assert max(map(len, aw.score(ecoli, k=9))) == ROWS_PER_BATCH
    sizes = [batch.nbytes for batch in aw.minimal_absent("C" + "A" * 9000 + "C", sort=False)]
    assert (sum(sizes) > 9000**2 / 2, max(sizes) <= BYTES_PER_BATCH) == (True, True)


@pytest.mark.parametrize("threads", [1, 2])
def test_input_is_read_only_a_little_ahead(threads):
    batch, read = pa.record_batch({"sequence": [EXAMPLE * 100]}), []
    endless = (read.append(None) or batch for _ in range(10_000))
    source = pa.RecordBatchReader.from_batches(batch.schema, endless)
    aw.avoided(source, k=3, rho=-1, threads=threads).read_next_batch()
    assert len(read) < 2000


def test_threads_change_nothing_not_even_the_unsorted_order(ecoli):
    genome = ecoli["sequence"][0].as_py()
    rows = [genome[:2_500_000], *(genome[at : at + 9000] for at in range(0, 3_000_000, 9000))]
    for options in ({"k": 7}, {}, {"pool": True}, {"k": 5, "pool": True}):
        one, three = (aw.avoided(rows, rho=-2.5, sort=False, threads=n, **options) for n in (1, 3))
        assert one.read_all().equals(three.read_all())


def test_a_warning_when_nothing_is_long_enough():
    with pytest.warns(
        UserWarning, match="needs 400 letters.*has 16.*pool=True.*weaker rho"
    ) as said:
        assert pd.Series(ROWS).aw.avoided(k=3, rho=-10).empty
    assert said[0].filename == __file__
