"""Any tokens will do: phrases that Python's built-in manual avoids."""

import re
from pydoc_data.topics import topics

import polars as pl

import aw_frames  # noqa: F401 - adds .aw

sentences = [part for text in topics.values() for part in re.split(r"[.:]\s", text.lower())]
frame = pl.DataFrame({"tokens": [re.findall(r"[a-z]+", part) for part in dict.fromkeys(sentences)]})

phrases = frame.aw.avoided(rho=-1.5, pool=True)
print(phrases.with_columns(pl.col("word").list.join(" ")).head(10))
