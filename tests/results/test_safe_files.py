"""Output files appear whole, private where they were, and nothing is left beside them."""

import signal
import subprocess
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support import on_linux

import aw_frames as aw

pytestmark = on_linux
BATCH = pa.record_batch({"x": [1]})


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1"])
def test_standard_output_that_is_a_file(tmp_path, name):
    code = (
        f"import aw_frames as aw, pyarrow as pa; aw.write_parquet(pa.table({{'x': [1]}}), '{name}')"
    )
    with (tmp_path / "out").open("w+b") as file:
        subprocess.run([sys.executable, "-c", code], stdout=file, check=True)
        file.seek(0)
        assert pq.read_table(pa.BufferReader(file.read())).to_pydict() == {"x": [1]}


def test_a_private_file_is_never_readable_by_others(tmp_path):
    path, modes = tmp_path / "words.parquet", []
    path.touch(0o600)

    def batches():
        modes.extend(file.stat().st_mode & 0o777 for file in tmp_path.iterdir())
        yield BATCH

    aw.write_parquet(pa.RecordBatchReader.from_batches(BATCH.schema, batches()), path)
    assert [*modes, path.stat().st_mode & 0o777] == [0o600] * 3


def test_sigterm_in_a_program_leaves_nothing(tmp_path):
    code = """
import signal, aw_frames as aw, pyarrow as pa
batches = (signal.raise_signal(signal.SIGTERM) for _ in range(1))
aw.write_parquet(pa.RecordBatchReader.from_batches(pa.schema({"x": "int8"}), batches), "w.parquet")
"""
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=False)
    assert (done.returncode, list(tmp_path.iterdir())) == (-signal.SIGTERM, [])
