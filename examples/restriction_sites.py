"""With pandas: the hexamers that E. coli avoids most are restriction sites.

Writes restriction_sites.png to the current folder; needs the extra ``plot``.
"""

from pathlib import Path

import matplotlib.pyplot as plt

import aw_frames as aw

GENOME = Path(__file__).parent / "data" / "ecoli_k12.fa.gz"
ENZYMES = {
    "GGCGCC": "NarI",
    "GCCGGC": "NaeI",
    "CTGCAG": "PstI",
    "CCGCGG": "SacII",
    "GGATCC": "BamHI",
    "GAATTC": "EcoRI",
    "CCWGG": "EcoRII",
    "GANTC": "HinfI",
}

genome = aw.read_fasta(GENOME).to_pandas()

hexamers = genome.aw.score(k=6, circular=True, extra=["palindrome", "z"])
print(hexamers.groupby("palindrome")["z"].agg(["count", "median"]).round(1))

sites = genome.aw.score(words=list(ENZYMES), circular=True, extra=["ratio", "z", "log10_p"])
sites.insert(1, "enzyme", sites["word"].map(ENZYMES))
print(sites.drop(columns=["id", "absent"]).round(2).to_string(index=False))

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4.6), layout="constrained")
aw.plot.top(genome.aw.avoided(k=6, rho=-10), ax=left)
aw.plot.observed_expected(hexamers, n=2, ax=right)
figure.savefig("restriction_sites.png", dpi=100)
