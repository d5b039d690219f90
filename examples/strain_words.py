"""The words that tell one strain from another: ``python strain_words.py ONE.fa OTHER.fa``.

Debian's ``ragout-examples`` has two of H. pylori: ``G27.fasta.gz`` and ``ELS37.fasta.gz``.
"""

import sys
from pathlib import Path

import aw_frames as aw

if len(sys.argv) != 3:
    sys.exit(__doc__)
one, other = map(Path, sys.argv[1:])

for has, lacks in ((one, other), (other, one)):
    words = aw.absent_from(has, lacks, strand="both", only="canonical", pool=True).read_pandas()
    print(f"{len(words):,} minimal words occur in {has.name}, and on no strand of {lacks.name}")
    markers = words.nlargest(5, "f")
    places = aw.locate(has, markers["word"], strand="both").read_pandas()
    first = places.groupby("word")["start"].first().rename("first at")
    print(markers.join(first, on="word").to_string(index=False))
