"""A spread of queries over every surface, written against the public interface of release 0.1.0.

``answers.json`` holds what commit bb0e29d gave for them. To hold a later release too, add its
queries and run this file with that release installed; answers that exist are never rewritten.
"""

import json
import random
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import dask.dataframe as dd
import pandas as pd
import polars as pl
import pyarrow as pa

import aw_frames as aw

ANSWERS = Path(__file__).with_name("answers.json")
EXTRAS = ["k", "f_prefix", "f_suffix", "f_infix", "ratio", "palindrome", "z", "log10_p", "p_adj"]


def _letters(seed, letters, length):
    draw = random.Random(seed).random  # the one method whose stream Python keeps
    return "".join(letters[int(draw() * len(letters))] for _ in range(length))


TABLE = pa.table(
    {
        "id": list("abcd"),
        "sequence": [
            _letters(1, "ACGT" * 6 + "acgtN", 70),
            None,
            _letters(2, "AACGT" * 5 + "-", 50),
            _letters(3, "ACGT", 40),
        ],
        "genome": [2, 1, 1, 2],
        "plasmid": [True, False, False, True],
        "peptide": [_letters(n, "MKLLEEW", 30) for n in range(4)],
    }
)
PER_ROW = {
    "fixed k": ("avoided", {"k": 3, "rho": -0.9}),
    "all lengths": ("avoided", {"rho": -1.1, "strand": "both", "extra": EXTRAS}),
    "range": ("overabundant", {"k": (3, 5), "rho": 1, "circular": True}),
    "range as a list": ("minimal_absent", {"k": [6, 8], "mask_lowercase": True}),
    "unsorted": ("avoided", {"k": 4, "rho": -0.8, "sort": False, "threads": 2, "progress": False}),
    "windows": ("score", {"words": ["GANTC", "acg"], "window": 40, "step": 25}),
    "custom": ("score", {"k": 3, "alphabet": aw.Alphabet("AC")}),
}
OVER_COLUMNS = {
    "groups": ("avoided", {"rho": -1, "by": "genome", "circular": "plasmid"}),
    "pool": ("overabundant", {"k": 4, "rho": 0.9, "pool": True, "extra": "z"}),
    "keys": ("avoided", {"column": "peptide", "rho": -0.7, "keep": ["row", "genome"]}),
}
SINGLE = {
    "str": lambda: aw.avoided("AGCGCGACGTCTGTGT", rho=-0.4),
    "rna": lambda: aw.minimal_absent("ACAAUCU"),
    "text": lambda: aw.avoided("abracadabra, é語é", rho=-0.3),
    "bytes": lambda: aw.minimal_absent(b"ab\xffaab"),
    "tokens": lambda: aw.minimal_absent([[1, 2, 1, 1, 2], None, [3, 3]]),
    "string tokens": lambda: aw.score([["to", "be", "or", "to", "be"]], [["to", "be", "or"]]),
}


def _described(result):
    """Return the columns, their types and the rows."""
    if isinstance(result, pa.RecordBatchReader):
        result = result.read_all()
    if isinstance(result, pa.Table):
        types, table = map(str, result.schema.types), result
    elif isinstance(result, pl.DataFrame):
        types, table = map(str, result.dtypes), result.to_arrow()
    else:  # pandas 2 and 3 name their string type differently
        types = (str(kind).replace("string", "str") for kind in result.dtypes)
        table = pa.Table.from_pandas(result, preserve_index=False)
    rows = [list(row.values()) for row in table.to_pylist()]
    described = {"columns": table.column_names, "types": list(types), "rows": rows}
    return json.loads(json.dumps(described, default=repr))


def _pandas():
    strings = {pa.string(): pd.StringDtype("pyarrow")} if pd.__version__ < "3" else {}
    return TABLE.to_pandas(types_mapper=strings.get)


def _expression(verb, options):
    words = getattr(pl.col("sequence").aw, verb)(**options)
    return pl.DataFrame(TABLE).select(words)


SURFACES = {
    "function": lambda verb, options: getattr(aw, verb)(TABLE, **options),
    "pandas": lambda verb, options: getattr(_pandas().aw, verb)(**options),
    "polars": lambda verb, options: getattr(pl.DataFrame(TABLE).aw, verb)(**options),
    "lazy": lambda verb, options: getattr(pl.LazyFrame(TABLE).aw, verb)(**options).collect(),
    "dask": lambda verb, options: getattr(dd.from_pandas(_pandas(), 2).aw, verb)(**options).compute(
        scheduler="sync"
    ),
    "expression": _expression,
}
COMMANDS = [
    "avoided a.fa -k 3 --rho -0.9",
    "overabundant a.fa b.fa -k 3-5 --rho 1 --by file --strand both --extra k,palindrome",
    "minimal_absent a.fa --k 5-6 --circular --mask-lowercase --no-sort --threads 1 --no-progress",
    "score b.fa --words GANTC,ACG --window 30 --step 20 --keep description --alphabet rna",
    "score a.fa b.fa -k 3 --pool --letters AC --column sequence",
]


def _command(line):
    with tempfile.TemporaryDirectory() as folder:
        rows = TABLE["sequence"].to_pylist()
        Path(folder, "a.fa").write_text(f">a one\n{rows[0]}\n>c\n{rows[2]}\n")
        Path(folder, "b.fa").write_text(f">d the last\n{rows[3]}\n")
        command = [sys.executable, "-m", "aw_frames", *line.split()]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    return {"rows": done.stdout.splitlines()}


def _answer(make, *arguments):
    return _described(make(*arguments))


QUERIES = {
    **{
        f"{surface}: {name}": partial(_answer, run, *query)
        for surface, run in SURFACES.items()
        for name, query in (PER_ROW | ({} if surface == "expression" else OVER_COLUMNS)).items()
    },
    **{f"single: {name}": partial(_answer, make) for name, make in SINGLE.items()},
    **{f"command: {line}": partial(_command, line) for line in COMMANDS},
}

if __name__ == "__main__":
    known = json.loads(ANSWERS.read_text()) if ANSWERS.exists() else {}
    answers = {name: known.get(name) or ask() for name, ask in QUERIES.items()}
    lines = (f"{json.dumps(name)}: {json.dumps(answer)}" for name, answer in answers.items())
    ANSWERS.write_text("{\n" + ",\n".join(lines) + "\n}\n")
