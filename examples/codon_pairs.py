"""Avoided codon pairs: hexamers that start at a codon, in the long reading frames of E. coli."""

import re
from pathlib import Path

import aw_frames as aw

genome = aw.read_fasta(Path(__file__).parent / "data" / "ecoli_k12.fa.gz")["sequence"][0].as_py()
genes = re.findall("ATG(?:(?!TAA|TAG|TGA)...){200,}(?:TAA|TAG|TGA)", genome)
pairs = aw.avoided(genes, k=6, phase=0, pool=True, top=10, extra="z").read_pandas()
print(f"{len(genes):,} reading frames")
print(pairs.assign(word=pairs["word"].str[:3] + " " + pairs["word"].str[3:]).round(1))
