"""URLs: in memory, on a stand-in for S3, and on a server that breaks off. All are on loopback."""

import gzip
import io
import threading
import uuid
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import fsspec
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from fsspec.implementations.memory import MemoryFile
from moto.server import ThreadedMotoServer
from support import EXAMPLE

import aw_frames as aw

RECORD = f">a\n{EXAMPLE}\n".encode()
pytestmark = pytest.mark.xdist_group("urls")


@pytest.fixture(scope="module")
def s3_options():
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    port = server.get_host_and_port()[1]
    yield {"endpoint_url": f"http://127.0.0.1:{port}", "key": "test", "secret": "test"}
    server.stop()


@pytest.fixture(params=["memory", "s3"])
def bucket(request, monkeypatch):
    """Return a file system that needs no options, and the URL of an empty folder on it."""
    if request.param == "s3":
        monkeypatch.setitem(fsspec.config.conf, "s3", request.getfixturevalue("s3_options"))
    system, url = fsspec.filesystem(request.param), f"{request.param}://b{uuid.uuid4().hex}"
    system.mkdir(url)
    return system, url


def test_files_folders_globs_and_archives(bucket):
    system, url = bucket
    names = [f"{url}/set/{name}" for name in ("g2.fa", "g10.fa.gz")]
    system.pipe(dict(zip(names, (RECORD, gzip.compress(RECORD)), strict=True)))
    row = {"id": "a", "description": "", "sequence": EXAMPLE}
    assert aw.read_fasta(names[1]).to_pylist() == [row]
    for given in (names, f"{url}/set", f"{url}/set/", f"{url}/s*/g*", Path(f"{url}/set")):
        assert aw.read_fasta(given).to_pylist() == [{"file": name, **row} for name in names]
    assert aw.read_fasta_dask(f"{url}/set").compute()["file"].tolist() == names
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("g.fa", RECORD)
    system.pipe(f"{url}/x.zip", packed.getvalue())
    assert aw.read_fasta(f"{url}/x.zip").to_pylist() == [{"file": f"{url}/x.zip/g.fa", **row}]
    for missing in (f"{url}/none.fa", f"{url}/*.fq"):
        with pytest.raises(FileNotFoundError, match=url):
            aw.read_fasta(missing)
    with pytest.raises(ValueError, match=r"a str is a sequence; pass Path\("):
        aw.score(f"{url}/set", k=3)


def test_from_an_object_to_an_object(bucket, command):
    system, url = bucket
    aw.write_parquet(pa.table({"id": ["a"], "sequence": [EXAMPLE]}), f"{url}/in.parquet")
    assert command("score", f"{url}/in.parquet", "-k", 3, "-o", f"{url}/out.parquet") == (0, "", "")
    found = pq.read_table(pa.BufferReader(system.cat(f"{url}/out.parquet"))).drop_columns("id")
    assert found.to_pylist() == aw.score(EXAMPLE, k=3).read_all().to_pylist()
    assert "also an input" in command("score", url, "-k", 3, "-o", f"{url}/in.parquet")[2]


def test_options_reach_the_store(s3_options):
    system = fsspec.filesystem("s3", **s3_options)
    system.mkdir("own")
    system.pipe("own/a.fa", RECORD)
    records = aw.scan_fasta("s3://own/a.fa", storage_options=s3_options)
    aw.write_parquet(aw.score(records, k=3), "s3://own/out.parquet", storage_options=s3_options)
    assert len(pq.read_table(pa.BufferReader(system.cat("own/out.parquet")))) == 64


def test_a_failed_write_leaves_no_object(bucket, monkeypatch):
    system, url = bucket
    monkeypatch.setattr("s3fs.S3FileSystem.default_block_size", 5 << 20)
    noise = pa.record_batch({"x": np.random.default_rng(0).integers(2**62, size=1 << 20)})

    def batches():
        yield noise  # more than one part of an upload
        raise ValueError("a late fault")

    system.pipe(f"{url}/earlier.parquet", b"earlier")
    for name in ("earlier", "new"):
        reader = pa.RecordBatchReader.from_batches(noise.schema, batches())
        with pytest.raises(ValueError, match="a late fault"):
            aw.write_parquet(reader, f"{url}/{name}.parquet")
    system.invalidate_cache()
    assert [system.cat(path) for path in system.find(url)] == [b"earlier"]
    if url.startswith("s3"):
        assert not system.list_multipart_uploads(url[5:])


def test_an_object_that_ends_early_is_an_error(monkeypatch):
    fsspec.filesystem("memory").pipe("memory://short/a.fa", RECORD * 1000)

    def first_records(file, size):
        return io.BytesIO.read(file, max(min(size, 500 * len(RECORD) - file.tell()), 0))

    monkeypatch.setattr(MemoryFile, "read", first_records, raising=False)
    with pytest.raises(OSError, match=r"short/a\.fa: the transfer failed \(it ended after 10,000"):
        aw.read_fasta("memory://short/a.fa")


class BreaksOff(BaseHTTPRequestHandler):
    """Promises 5,000 records, and sends half of them unless asked for the whole."""

    def do_HEAD(self):
        self.send_response(200)
        self.send_header("Content-Length", str(5000 * len(RECORD)))
        self.end_headers()

    def do_GET(self):
        self.do_HEAD()
        self.wfile.write(RECORD * (5000 if "whole" in self.path else 2500))

    def log_message(self, *_):
        pass


def test_a_connection_that_breaks_is_an_error(command):
    with HTTPServer(("127.0.0.1", 0), BreaksOff) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        whole = aw.read_fasta([f"{url}/whole.fa?signature=secret"])
        status, output, messages = command("score", f"{url}/a.fa?signature=secret", "-k", 3)
        server.shutdown()
    assert whole["file"].to_pylist() == [f"{url}/whole.fa"] * 5000
    assert (status, output, "secret" in messages) == (1, "", False)
    assert messages.startswith(f"aw-frames: error: {url}/a.fa: the transfer failed")
