"""Whatever happens to the cache of compiled code, the work goes on."""

import os
import subprocess
import sys

import pytest
from support import on_linux, run_python

# Prints a result, and how often its kernel came from the cache.
WORK = """
import numpy as np
from aw_frames.query.codings import DNA
from aw_frames.results import spelling
flags = spelling.against_mirror(np.uint8(list(b"ATAA")), np.array([0, 2, 4]), DNA) == 0
print(flags.tolist(), sum(spelling._compare_with_mirrors.stats.cache_hits.values()))
"""
COMPILED, LOADED = "[True, False] 0\n", "[True, False] 1\n"


@pytest.fixture
def environment(tmp_path):
    return {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}


def test_processes_that_compile_at_once_then_damage_and_stale_entries(tmp_path, environment):
    command = [sys.executable, "-c", WORK]
    racing = [subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) for _ in range(3)]
    assert all(process.communicate()[0].startswith(b"[True, False]") for process in racing)
    assert run_python(WORK, env=environment) == LOADED
    (entry,) = tmp_path.glob("*/*")
    whole, stale = entry.read_bytes(), entry.with_name(entry.name.replace("-", "-old", 1))
    for damaged in (b"", whole[:-500] + bytes(500)):
        entry.write_bytes(damaged)
        stale.write_bytes(whole)
        assert run_python(WORK, env=environment) == COMPILED
        assert list(tmp_path.glob("*/*")) == [entry]
    assert run_python(WORK, env=environment) == LOADED


@on_linux
def test_a_full_quota(tmp_path, environment):
    limit = "import resource, sys; sys.dont_write_bytecode = True\n"
    limit += "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert run_python(limit + WORK, env=environment) == COMPILED
    assert not list(tmp_path.glob("*/*"))
