"""The options, as help and editors show them."""

import inspect
from dataclasses import fields

import pandas as pd
import polars as pl

import aw_frames as aw
from aw_frames.query.options import OPTION_FIELDS, Options, Query


def test_help_and_editors_see_every_option():
    assert {"column", *Options.__annotations__} == set(OPTION_FIELDS)
    assert {field.name for field in fields(Query)} - set(OPTION_FIELDS) == {
        "verb",
        "k",
        "rho",
        "words",
        "own",
    }
    for verb in (aw.score, pd.Series().aw.avoided, pl.col("x").aw.minimal_absent):
        assert set(OPTION_FIELDS) <= set(inspect.signature(verb).parameters)
        assert "mask_lowercase" in verb.__doc__
