"""CpG along a chromosome: ``python cpg_islands.py [FASTA]``.

Human chromosome 20 has about a quarter of the CG that its letters predict, except in islands.
Without a file this uses E. coli, which avoids CG nowhere.
"""

import sys
from pathlib import Path

import aw_frames as aw

path = (
    Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "data" / "ecoli_k12.fa.gz"
)
whole = aw.score(path, ["CG"], pool=True, extra="ratio").read_pandas()
print(f"CpG observed/expected: {whole['ratio'][0]:.4f}")

windows = aw.score(path, ["CG"], window=1000, extra="ratio").read_pandas()
islands = windows[(windows["ratio"] > 0.6) & (windows["E"] > 62.5)]  # with over half G and C
print(f"{len(islands):,} of {len(windows):,} windows look like islands")

ax = aw.plot.track(aw.score(path, ["CG"], window=100_000))
ax.figure.savefig("cpg.png", dpi=150)
