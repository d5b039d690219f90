"""Programs written against release 0.1.0 get the same columns, types, order and values."""

import json

import pytest
from released_queries import ANSWERS, QUERIES

RECORDED = json.loads(ANSWERS.read_text())


def alike(recorded):
    """Match exactly, except for the last bits of logarithms, which differ between machines."""
    if isinstance(recorded, dict):
        return {name: alike(value) for name, value in recorded.items()}
    if isinstance(recorded, list):
        return list(map(alike, recorded))
    return (
        pytest.approx(recorded, rel=1e-11, abs=1e-13) if isinstance(recorded, float) else recorded
    )


@pytest.mark.parametrize("name", RECORDED)
def test_answer(name):
    assert RECORDED[name]["rows"]
    assert QUERIES[name]() == alike(RECORDED[name])
