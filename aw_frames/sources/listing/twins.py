"""Files whose names show that they hold the same letters twice."""

import re
from collections.abc import Iterator, Sequence

from aw_frames.runtime.doubts import Doubts
from aw_frames.sources.stored import Stored

# As NCBI, Ensembl, Prokka and Bakta name the genes that they take from a genome.
GENES = re.compile(r"(^|[._-])(cds|cdna|genes?|n?c?rna|transcripts?)([._-]|$)|\.f[fr]n$", re.I)
_NOT_GENOMES = (".faa", ".fq", ".fastq")
_GENOMES = (".fa", ".fasta", ".fna", ".gb", ".gbk", ".gbff", ".embl", ".gff", ".gff3", ".2bit")
Twins = Iterator[tuple[Stored, Stored]]


def weigh_twins(files: list[Stored], doubts: Doubts, *, may_be_pooled: bool) -> None:
    """Warn of a file beside its compressed copy, and of other twins if they may be added up."""
    twins = _copies(files)
    if may_be_pooled:
        twins = (pair for search in (_copies, _formats, _links, _genes) for pair in search(files))
    if pair := next(twins, None):
        assumed = f"it seems to repeat letters of {pair[0]}, and both were read"
        doubts.note("twins", str(pair[1]), assumed, "name only the files to read")


def _repeats(files: list[Stored], keys: Sequence[object]) -> Twins:
    firsts = dict(zip(reversed(keys), reversed(files), strict=True))
    pairs = ((firsts[key], file) for file, key in zip(files, keys, strict=True))
    return (pair for pair in pairs if pair[0].name != pair[1].name)


def _copies(files: list[Stored]) -> Twins:
    return _repeats(files, [file.unpacked_path for file in files])


def _formats(files: list[Stored]) -> Twins:
    genomes = [file for file in files if file.suffix in _GENOMES]
    return _repeats(genomes, [file.unpacked_path.with_suffix("") for file in genomes])


def _links(files: list[Stored]) -> Twins:
    return _repeats(files, [file.identity for file in files])


def _genes(files: list[Stored]) -> Twins:
    genes = {x: x.unpacked_path.parent for x in files if GENES.search(x.unpacked_path.name)}
    genomes = {
        x.unpacked_path.parent: x for x in files if x not in genes and x.suffix not in _NOT_GENOMES
    }
    return ((genomes[folder], file) for file, folder in genes.items() if folder in genomes)
