"""Avoided words in genes, and in the rest: ``python genes_against_rest.py GENOME.gbk``.

Debian's ``any2fasta-examples`` has an annotated genome of Leptospira: ``test.gbk.gz``.
This needs bioframe.
"""

import sys
from pathlib import Path

import bioframe

import aw_frames as aw

if len(sys.argv) != 2:
    sys.exit(__doc__)
genome = aw.read_fasta(sys.argv[1]).to_pandas()
genes = aw.read_regions(Path(sys.argv[1]), type="CDS").to_pandas()
lengths = dict(zip(genome["id"], genome["sequence"].str.len(), strict=True))
rest = bioframe.complement(genes.astype({"chrom": object}), lengths)

scores = []
for name, regions in (("genes", genes), ("rest", rest)):
    parts = genome.aw.extract(regions)
    print(f"{name}: {len(parts):,} regions, {parts['sequence'].str.len().sum():,} letters")
    scores.append(parts.aw.score(k=6, pool=True, strand="both", only="canonical", extra="ratio"))

# The ratio, unlike std, does not grow with the number of letters.
both = scores[0].merge(scores[1], on="word", suffixes=(" in genes", " in the rest"))
shown = both.nsmallest(10, "std in genes").filter(regex="word|std|ratio")
print(shown.round(2).to_string(index=False))
