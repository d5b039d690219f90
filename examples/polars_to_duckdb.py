"""With polars: from FASTA to Parquet, and then SQL over the file.

Writes windows.parquet to the current folder; needs duckdb.
"""

from pathlib import Path

import duckdb
import polars as pl

import aw_frames as aw

GENOME = Path(__file__).parent / "data" / "ecoli_k12.fa.gz"

(
    pl.LazyFrame(aw.read_fasta(GENOME))
    .aw.avoided(k=(4, 8), rho=-3, window=100_000, extra=["k", "p_adj"])
    .filter(pl.col("p_adj") < 0.01)
    .sink_parquet("windows.parquet")
)

# Which words are avoided all along the genome, not just in one region?
QUERY = """
    SELECT word, count(*) AS windows, round(avg(std), 1) AS mean_std
    FROM 'windows.parquet'
    GROUP BY word
    ORDER BY windows DESC, avg(std)
    LIMIT 8
"""
print(duckdb.sql(QUERY).pl())
