"""Threads, processes and memory."""

import gc
import os
import pickle
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support import ECOLI, EXAMPLE, on_linux, random_letters, run_python

import aw_frames as aw
from aw_frames.core.dense.counting import make_shape
from aw_frames.core.dense.tally import Tally
from aw_frames.core.layout import one_span
from aw_frames.runtime import containers
from aw_frames.runtime.workers import usable_cores


def own_threads():
    return {thread for thread in threading.enumerate() if thread.name.startswith("aw_frames")}


def test_a_dropped_reader_stops_its_threads(ecoli):
    before = own_threads()
    reader = aw.minimal_absent(ecoli, sort=False, threads=2)
    reader.read_next_batch()
    started = own_threads() - before
    del reader
    gc.collect()
    for thread in started:
        thread.join(30)
    assert started
    assert not any(thread.is_alive() for thread in started)


def test_calls_from_several_threads(random):
    rows = [random_letters(random, "ACGT", 3000) for _ in range(16)]

    def words(row):
        return aw.avoided(row, rho=-1).read_all()

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(words, rows)) == list(map(words, rows))


@on_linux
def test_calls_after_a_fork():
    code = f"""
import multiprocessing, aw_frames as aw
def count(_):
    return len(aw.avoided(["{EXAMPLE}"] * 3, k=3, rho=-0.4, threads=2).read_all())
half_read = aw.score("{EXAMPLE}", k=9, threads=2)
half_read.read_next_batch()
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(count(0), pool.map(count, range(2)))
"""
    assert run_python(code, timeout=300) == "21 [21, 21]\n"


@on_linux
def test_an_install_with_no_writable_cache(tmp_path):
    package = tmp_path / "aw_frames"
    shutil.copytree(Path(aw.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    for module in package.rglob("__init__.py"):
        module.with_name("__pycache__").touch()  # a file in the way stops root too
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), os.devnull)
    code = f"import aw_frames as aw; print(aw.__file__, len(aw.score('{EXAMPLE}', k=3).read_all()))"
    output = run_python(code, cwd=tmp_path, env={**os.environ, **nowhere})
    assert output.split() == [str(package / "__init__.py"), "64"]


def test_counts_past_32_bits():
    shape = make_shape(4, 3, 1)
    tally = Tally(shape)
    tally.add_spans(np.zeros(1026, np.uint8), one_span(0, 1024))
    for _ in range(23):
        tally.add_tally(pickle.loads(pickle.dumps(tally)))
    tally.add_spans(np.zeros(3, np.uint8), one_span(0, 1))
    assert tally.finish()[shape.base[1:4]].tolist() == [2**33 + 1] * 3


@on_linux
def test_work_that_cannot_fit_is_refused_under_a_memory_cap():
    code = """
import re, resource, pathlib, pandas as pd, aw_frames as aw
quadratic, huge = "C" + "A" * 60_000 + "C", "A" * 60_000_000 + "CAC"
aw.minimal_absent(quadratic[-2000:] + quadratic[:2000], threads=1).read_all()
used = int(re.search(r"VmData:\\s+(\\d+)", pathlib.Path("/proc/self/status").read_text())[1]) * 1024
resource.setrlimit(resource.RLIMIT_DATA, (used + 500_000_000, -1))
for work in (
    lambda: aw.minimal_absent(quadratic, threads=1).read_all(),
    lambda: pd.Series([quadratic]).aw.minimal_absent(sort=False, threads=1),
    lambda: aw.minimal_absent(huge, sort=False, threads=1).read_all(),
    lambda: aw.score("ACGT", k=14, threads=1).read_all(),
):
    try:
        work()
    except MemoryError as error:
        print(error)
print(sum(map(len, aw.minimal_absent(quadratic[:30_000] + "C", sort=False, threads=1))))
"""
    *refusals, streamed = run_python(code).splitlines()
    assert len(refusals) == 4
    assert all("needs about" in line and "is free; use" in line for line in refusals), refusals
    assert int(streamed) >= 30_000


@pytest.mark.parametrize(
    ("controller", "files"),
    [
        ("", ("memory.max", "memory.current", "inactive_file")),
        ("memory", ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")),
    ],
)
def test_a_containers_limit_counts(tmp_path, monkeypatch, controller, files):
    group = tmp_path / controller / "pod"
    (group / "job").mkdir(parents=True)
    (group / "job" / files[0]).write_text("max\n")
    (group / files[0]).write_text("300000000\n")
    (group / files[1]).write_text("200000000\n")
    (group / "memory.stat").write_text(f"anon 5\n{files[2]} 50000000\n")
    (tmp_path / "own").write_text(f"3:cpu:/other\n0:{controller}:/pod/job\n")
    monkeypatch.setattr(containers, "_CGROUPS", tmp_path)
    monkeypatch.setattr(containers, "_OWN_CGROUPS", tmp_path / "own")
    with pytest.raises(MemoryError, match=r"needs about 89\.5 MB of memory, but 82\.9 MB is free"):
        aw.score("ACGT", k=12).read_all()


def test_progress(capsys, ecoli):
    aw.avoided(ecoli, rho=-10, progress=False).read_all()
    assert capsys.readouterr().err == ""
    aw.avoided(ecoli, rho=-10, progress=True).read_all()
    assert " letters" in capsys.readouterr().err


@pytest.fixture
def control_group(tmp_path, monkeypatch):
    def make(controllers, files):
        folder = tmp_path / controllers.partition(",")[0]
        folder.mkdir(exist_ok=True)
        for name, text in files.items():
            (folder / name).write_text(text)
        (tmp_path / "own").write_text(f"0:{controllers}:/\n")
        containers.core_quotas.cache_clear()

    monkeypatch.setattr(containers, "_CGROUPS", tmp_path)
    monkeypatch.setattr(containers, "_OWN_CGROUPS", tmp_path / "own")
    yield make
    containers.core_quotas.cache_clear()


def test_a_container_full_of_cached_files_has_room(control_group):
    cached = "active_file 900000000\ninactive_file 5\n"
    control_group(
        "", {"memory.max": "1000000000", "memory.current": "999000000", "memory.stat": cached}
    )
    assert len(aw.minimal_absent("ACAAC").read_all()) == 3
    assert list(containers.free_memory()) == [901_000_005]


@on_linux
@pytest.mark.parametrize(
    ("controllers", "files", "threads"),
    [
        ("", {"cpu.max": "250000 100000"}, 3),
        ("", {"cpu.max": "max 100000"}, 64),
        ("cpu,cpuacct", {"cpu.cfs_quota_us": "50000\n", "cpu.cfs_period_us": "100000\n"}, 1),
        ("cpu,cpuacct", {"cpu.cfs_quota_us": "-1\n", "cpu.cfs_period_us": "100000\n"}, 64),
    ],
)
def test_threads_follow_a_containers_quota(control_group, monkeypatch, controllers, files, threads):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64))
    control_group(controllers, files)
    assert usable_cores() == threads


def test_progress_through_a_file_shows_the_time_left(capsys):
    aw.avoided(ECOLI, rho=-10, progress=True).read_all()
    assert "/4.64M [" in capsys.readouterr().err


def test_a_worker_thread_that_asks_for_one_thread_starts_none(monkeypatch):
    def count():
        monkeypatch.setattr(threading.Thread, "start", lambda _: pytest.fail("a thread started"))
        return len(aw.avoided(ECOLI, k=6, rho=-10, threads=1).read_all())

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(count).result() == 28
