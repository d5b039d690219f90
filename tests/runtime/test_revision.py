"""Compiled code is stale as soon as any file that it was made from changes."""

import shutil
from pathlib import Path

import pytest
from support import run_python

import aw_frames as aw

CODE = "from aw_frames.runtime.revision import revision; print(revision('aw_frames.{}'))"


@pytest.mark.parametrize(
    ("kernel", "part"),
    [
        ("letters.byte_codes", "query/codings.py"),
        ("core.pruned.descent", "core/pruned/four_letters.py"),
        ("results.significance", "runtime/jit.py"),
    ],
)
def test_the_revision_covers_other_folders(tmp_path, kernel, part):
    package = tmp_path / "aw_frames"
    shutil.copytree(Path(aw.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    before = run_python(CODE.format(kernel), cwd=tmp_path)
    assert run_python(CODE.format(kernel)) == before
    with (package / part).open("a") as file:
        file.write("CHANGED = True\n")
    assert run_python(CODE.format(kernel), cwd=tmp_path) != before
