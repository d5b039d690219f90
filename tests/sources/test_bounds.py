"""Columns whose views, offsets or indexes point outside their buffers."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from support import EXAMPLE

import aw_frames as aw

LETTERS = pa.py_buffer(EXAMPLE.encode())


def views(*rows, letters=LETTERS):
    forged = pa.py_buffer(np.array(rows, np.uint32))
    return pa.Array.from_buffers(pa.string_view(), len(rows), [None, forged, letters])


FORGED = {
    "length": lambda: views([17, 0, 0, 0]),
    "unsigned length": lambda: views([2**31 + 36, 0, 0, 0]),
    "offset": lambda: views([16, 0, 0, 0], [13, 0, 0, 2**32 - 8]),
    "buffer": lambda: views([16, 0, 1, 0]),
    "offsets": lambda: pa.Array.from_buffers(
        pa.large_string(), 2, [None, pa.py_buffer(np.array([0, 10**9, 16])), LETTERS]
    ),
    "index": lambda: pa.DictionaryArray.from_arrays([0, 5], [EXAMPLE], safe=False),
}


@pytest.mark.parametrize("name", FORGED)
def test_a_forged_column_is_refused(name):
    column = FORGED[name]()
    keyed = pa.table({"id": column, "seq": [EXAMPLE] * len(column)})
    frame = pd.Series(pd.arrays.ArrowExtensionArray(column))
    for data in (column, pa.chunked_array([column, column]), keyed, frame):
        with pytest.raises(ValueError, match="is damaged"):
            aw.score(data, k=3).read_all()


def test_views_whose_offsets_pass_2_gib():
    letters = np.zeros(2**31 + 16, np.uint8)  # pages that are not touched take no memory
    letters[-16:] = np.frombuffer(LETTERS, np.uint8)
    short = [3, int.from_bytes(b"TGT", "little"), 0, 0]
    column = views([16, 0, 0, 2**31], short, letters=pa.py_buffer(letters))
    assert aw.score(column, ["TGT"]).read_all()["f"].to_pylist() == [2, 1]
