"""The enzymes whose site covers a word."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from aw_frames.enzymes import enzyme_sites
from aw_frames.query.codings import DNA, IUPAC
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.buffers import from_numpy, from_strings
from aw_frames.runtime.jit import kernel, signed


class _Sites(NamedTuple):
    """Sites by length and enzyme, with a bit for each base that a place allows."""

    firsts: Array  # by length
    enzymes: Array
    bases: Array  # by site, strand and place
    bases_of: Array  # by character


@cache
def _sites() -> tuple[_Sites, pa.Array]:
    bases_of = np.full(256, 0xFF, np.uint8)  # any other letter fits no site
    for code, bases in IUPAC.items():
        bases_of[ord(code)] = sum(1 << "ACGT".index(base) for base in bases)
    pairs = sorted(enzyme_sites(), key=lambda pair: len(pair[1]))
    lengths, partners = [len(site) for _, site in pairs], str.maketrans(DNA.partners)
    strands = [
        x.ljust(lengths[-1]) for _, site in pairs for x in (site, site.translate(partners)[::-1])
    ]
    bases_allowed = bases_of[list("".join(strands).encode())].reshape(len(pairs), 2, -1)
    names, enzymes = np.unique([name for name, _ in pairs], return_inverse=True)
    firsts = np.searchsorted(lengths, np.arange(lengths[-1] + 2))
    return _Sites(firsts, enzymes, bases_allowed, bases_of), from_strings(names.tolist())


def enzyme_lists(spelled: Array, offsets: Array) -> pa.Array:
    """Return the sorted names for each word."""
    (sites, names), ends = _sites(), np.zeros(len(offsets), np.int64)
    found = np.empty(len(offsets), np.int64)
    while (count := _list_enzymes(spelled, offsets, sites, ends, found)) > len(found):
        found = np.empty(count, np.int64)
    return pa.LargeListArray.from_arrays(from_numpy(ends), names.take(from_numpy(found[:count])))


@kernel
def _list_enzymes(spelled: Array, offsets: Array, sites: _Sites, ends: Array, found: Array) -> int:
    count = signed(0)
    for row in range(len(offsets) - 1):
        word, last = spelled[offsets[row] : offsets[row + 1]], signed(-1)
        length = len(word) if len(word) + 1 < len(sites.firsts) else 0
        for site in range(sites.firsts[length], sites.firsts[length + 1]):
            for strand in range(2):
                place = signed(0)
                while (
                    place < length
                    and not sites.bases_of[word[place]] & ~sites.bases[site, strand, place]
                ):
                    place += 1
                if place == length and sites.enzymes[site] != last:
                    last = sites.enzymes[site]
                    if count < len(found):
                        found[count] = last
                    count += 1
        ends[row + 1] = count
    return count
