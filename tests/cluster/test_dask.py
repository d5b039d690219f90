"""Dask against pandas, on a cluster of real worker processes."""

import os
import signal
import time
import warnings
from pathlib import Path

import dask
import dask.dataframe as dd
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from support import EXAMPLE, random_letters

import aw_frames as aw
from aw_frames.cluster import tasks

pytestmark = [
    pytest.mark.xdist_group("cluster"),
    pytest.mark.filterwarnings(
        "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
    ),
]

QUERIES = [
    {"k": 4, "rho": -1},
    {"rho": -1.2, "window": 100},
    {"k": 4, "rho": -1, "by": "genome", "strand": "both"},
    {"rho": -1.2, "by": ["genome", "kind"], "circular": "plasmid"},
    {"k": (3, 5), "rho": -1, "pool": True, "circular": "plasmid", "strand": "both"},
    {"k": 11, "rho": -0.4, "pool": True},
    {"rho": -1.2, "pool": True},
]


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    options["scheduler_kwargs"] = {"dashboard": False}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, memory_limit="2GB", **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def frame(random):
    return pd.DataFrame(
        {
            "seq": [None, "NN", *(random_letters(random, "ACGT", n) for n in range(0, 560, 20))],
            "genome": random.choices(["z", "y", None, "w", "v"], k=30),
            "kind": pd.Categorical(random.choices([3, 1], k=30)),
            "plasmid": random.choices([True, False], k=30),
        }
    )


def partitioned(frame, count):
    with dask.config.set({"dataframe.convert-string": False}):
        return dd.from_pandas(frame, count, sort=False)


def assert_same(lazy, expected, scheduler):
    assert lazy.dtypes.equals(expected.dtypes)
    assert len(expected)
    with dask.config.set(scheduler=scheduler):
        pd.testing.assert_frame_equal(lazy.compute().reset_index(drop=True), expected)


@pytest.mark.parametrize("query", QUERIES)
def test_equals_pandas_whatever_the_partitioning(client, frame, query):
    expected = frame.aw.avoided("seq", **query)
    for count, scheduler in ((1, "sync"), (30, "threads"), (7, client)):
        assert_same(partitioned(frame, count).aw.avoided("seq", **query), expected, scheduler)


def test_indexes_series_and_empty_partitions(frame):
    for indexed in (frame.rename_axis("contig"), frame.set_axis([f"c{n}" for n in range(30)])):
        lazy = partitioned(indexed, 4)
        lazy, indexed = lazy[lazy["seq"].str.len() > 300], indexed[indexed["seq"].str.len() > 300]  # noqa: PLW2901
        assert_same(lazy["seq"].aw.score(k=3), indexed["seq"].aw.score(k=3), "sync")


def test_a_range_index_that_is_not_the_default_one(frame):
    assert_same(partitioned(frame[9:], 3).aw.score(k=3), frame[9:].aw.score(k=3), "sync")


def test_unknown_categories_stay_categories(frame):
    lazy = partitioned(frame, 9).astype({"genome": "category"}).aw.score(k=3, by="genome")
    result = lazy.compute(scheduler="sync")["genome"]
    assert result.dtype == "category"
    assert list(map(str, result.dropna())) == list(
        frame.aw.score(k=3, by="genome")["genome"].dropna()
    )


def test_nothing_is_computed_before_it_is_asked_for(frame):
    def refuse(*_, **__):
        raise AssertionError("computed")

    with dask.config.set(scheduler=refuse):
        broken = dd.from_map(refuse, range(3), meta=frame.iloc[:0])
        for query in QUERIES:
            assert "word" in broken.aw.avoided("seq", **query).columns


def test_a_dense_pool_moves_tables_not_sequences(frame, monkeypatch):
    merged, original = [], tasks.Plan.merged

    def spy(*arguments):
        merged.append(original(*arguments))
        return merged[-1]

    monkeypatch.setattr(tasks.Plan, "merged", spy)
    partitioned(frame, 16).aw.score("seq", k=8, pool=True).compute(scheduler="sync")
    assert [type(pool).__name__ for pool in merged] == ["Tally"] * (16 + 4 + 1)


def test_an_index_that_cannot_fit_a_worker_is_refused(client):
    def part(_):
        return pd.DataFrame({"seq": ["ACGT" * 10_000_000]})

    lazy = dd.from_map(part, range(4), meta={"seq": "str"}).aw.avoided(rho=-10, pool=True)
    with pytest.raises(MemoryError, match=r"one index over.*use a small fixed k"):
        client.compute(lazy).result()


def test_a_folder_of_fasta_to_partitioned_parquet(client, tmp_path, random):
    for number in range(5):
        contigs = (f">c{n}\n{random_letters(random, 'ACGT', 500)}\n" for n in range(3))
        (tmp_path / f"genome{number}.fa").write_text("".join(contigs))
    expected = aw.avoided(tmp_path, k=4, rho=-1, by="file").read_all()
    words = aw.read_fasta_dask(tmp_path, files_per_partition=2).aw.avoided(k=4, rho=-1, by="file")
    with dask.config.set(scheduler=client):
        words.to_parquet(tmp_path / "words", write_index=False)
    assert len(list((tmp_path / "words").iterdir())) == 3
    assert pd.read_parquet(tmp_path / "words").to_dict("records") == expected.to_pylist()


def test_lower_case_from_fasta_is_protein(tmp_path):
    (tmp_path / "p.fa").write_text(">p\nmkvlmkwl\n")
    frame = aw.read_fasta_dask(tmp_path)
    words = frame[frame["id"] == "p"].aw.minimal_absent().compute(scheduler="sync")
    assert list(words["word"]) == ["WLM", "LMKV"]


def test_persisted_partitions(client):
    frame = pd.DataFrame({"seq": [EXAMPLE] * 4})
    persisted = client.persist(partitioned(frame, 2))
    assert_same(persisted.aw.minimal_absent(), frame.aw.minimal_absent(), client)


@pytest.mark.parametrize("query", [QUERIES[0], QUERIES[2], QUERIES[4]])
def test_a_killed_worker_changes_nothing(client, frame, tmp_path, query):
    marker = str(tmp_path / "waiting")

    def stall_once(part, partition_info=None):
        if partition_info and partition_info["number"] == 5 and not Path(marker).exists():
            Path(marker).write_text(str(os.getpid()))
            time.sleep(120)
        return part

    client.wait_for_workers(2)
    started = set(client.run(os.getpid).values())
    lazy = partitioned(frame, 8).map_partitions(stall_once, meta=frame.iloc[:0])
    with dask.config.set(scheduler=client):
        future = client.compute(lazy.aw.avoided("seq", **query))
    while not (Path(marker).exists() and Path(marker).read_text()):
        assert not future.done()
        time.sleep(0.02)
    worker = int(Path(marker).read_text())
    assert worker in started
    os.kill(worker, signal.SIGKILL)
    result = future.result(timeout=100).reset_index(drop=True)
    pd.testing.assert_frame_equal(result, frame.aw.avoided("seq", **query))


@pytest.mark.parametrize("query", [{}, {"by": "g"}, {"pool": True}])
@pytest.mark.parametrize(("partitions", "is_shuffled"), [(10, False), (10, True), (20, True)])
def test_choosing_the_alphabet_loads_nothing_twice(tmp_path, query, partitions, is_shuffled):
    def load(number):
        with (tmp_path / "loads").open("a") as file:
            file.write("x")
        return pd.DataFrame({"seq": [EXAMPLE], "g": [number]})

    frame = dd.from_map(load, range(partitions), meta={"seq": "str", "g": "int64"})
    frame = frame.shuffle("g") if is_shuffled else frame
    lazy = frame.aw.score(words=["TGT"], **query)
    assert lazy.compute(scheduler="sync")["f"].sum() == 2 * partitions
    assert (tmp_path / "loads").read_text() == "x" * partitions
    assert lazy._name == frame.aw.score(words=["TGT"], **query)._name
    assert lazy._name != frame.aw.score(words=["TGA"], **query)._name


def test_warnings_reach_the_client(client):
    lazy = partitioned(pd.DataFrame({"seq": ["mkvlmkwl"]}), 1).aw.minimal_absent()
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        client.compute(lazy).result()
        deadline = time.monotonic() + 30
        while not any("partition 0, row 0: read as text" in str(x.message) for x in said):
            assert time.monotonic() < deadline
            time.sleep(0.02)


def test_files_as_they_were_read_are_grouped_without_a_shuffle(tmp_path):
    for number in range(3):
        (tmp_path / f"{number}.fa").write_text(f">a\n{EXAMPLE}\n>b\n{EXAMPLE[number:]}\n")
    frame = aw.read_fasta_dask(tmp_path)
    variants = [(frame, False), (frame[frame["id"] == "b"], False), (frame.assign(file="x"), True)]
    variants += [
        (frame.repartition(npartitions=6), True),
        (aw.read_fasta_dask([tmp_path / "0.fa"] * 2), True),
    ]
    for data, is_shuffled in variants:
        lazy = data.aw.score(k=3, by="file")
        assert any("shuffle" in f"{key}" for key in lazy.optimize().__dask_graph__()) == is_shuffled
        assert_same(lazy, data.compute(scheduler="sync").aw.score(k=3, by="file"), "sync")
