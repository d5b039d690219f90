"""Files whose names show that they hold the same letters twice."""

import re
from collections.abc import Iterator
from pathlib import Path

from aw_frames.runtime.doubts import Doubts
from aw_frames.sources.blocks import STDIN
from aw_frames.sources.opened import suffix_of, without_compression_suffix

# As NCBI, Ensembl, Prokka and Bakta name the genes that they take from a genome.
_GENES = re.compile(r"(^|[._-])(cds|cdna|genes?|n?c?rna|transcripts?)([._-]|$)|\.f[fr]n$", re.I)
_NOT_GENOMES = (".faa", ".fq", ".fastq")


def weigh_twins(files: list[Path], doubts: Doubts, *, may_be_pooled: bool) -> None:
    """Warn of a file beside its compressed copy, and of other twins if they may be added up."""
    twins = _copies(files)
    if may_be_pooled:
        twins = (pair for search in (_copies, _links, _genes) for pair in search(files))
    if pair := next(twins, None):
        assumed = f"it seems to repeat letters of {pair[0]}, and both were read"
        doubts.note("twins", str(pair[1]), assumed, "name only the files to read")


def _repeats(files: list[Path], keys: list[Path]) -> Iterator[tuple[Path, Path]]:
    firsts = dict(zip(reversed(keys), reversed(files), strict=True))
    return (
        (firsts[key], file) for file, key in zip(files, keys, strict=True) if firsts[key] != file
    )


def _copies(files: list[Path]) -> Iterator[tuple[Path, Path]]:
    return _repeats(files, list(map(without_compression_suffix, files)))


def _links(files: list[Path]) -> Iterator[tuple[Path, Path]]:
    return _repeats(files, [file if file == STDIN else file.resolve() for file in files])


def _genes(files: list[Path]) -> Iterator[tuple[Path, Path]]:
    are_genes = {file: _GENES.search(without_compression_suffix(file).name) for file in files}
    genomes = {x.parent: x for x in files if not are_genes[x] and suffix_of(x) not in _NOT_GENOMES}
    return ((genomes[x.parent], x) for x in files if are_genes[x] and x.parent in genomes)
