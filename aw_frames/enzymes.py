"""Restriction enzymes, from the REBASE data (Roberts et al.) that Biopython holds."""

from collections.abc import Iterable
from functools import cache

import pyarrow as pa

from aw_frames.runtime.buffers import from_strings
from aw_frames.runtime.messages import suggestion

_ROMAN = str.maketrans({"1": "I", "2": "II", "3": "III", "5": "V"})  # as in EcoR1


@cache
def enzyme_sites() -> tuple[tuple[str, str], ...]:
    """Return each enzyme with each of its sites, by name. A single letter is no word."""
    from Bio.Restriction.Restriction_Dictionary import rest_dict  # Biopython

    pairs = (
        (name, site) for name, entry in rest_dict.items() for site in f"{entry['site']}".split("|")
    )
    return tuple(sorted(pair for pair in pairs if len(pair[1].replace("N", "")) > 1))


def restriction_sites() -> pa.Table:
    """Return a table of ``enzyme`` and ``site``, in IUPAC codes.

    Examples
    --------
    >>> import aw_frames as aw
    >>> aw.restriction_sites().to_pandas().set_index("enzyme")["site"]["EcoRI"]
    'GAATTC'
    """
    columns = map(from_strings, zip(*enzyme_sites(), strict=True))
    return pa.Table.from_arrays(list(columns), ["enzyme", "site"])


def sites_of(enzymes: Iterable[str]) -> list[str]:
    """Return the sites of some enzymes, named in any case, or of ``all``."""
    sites = []
    for enzyme in enzymes:
        own = [site for name, site in enzyme_sites() if enzyme.lower() in (name.lower(), "all")]
        if not own:
            hint = suggestion(enzyme.translate(_ROMAN), dict(enzyme_sites()))
            raise ValueError(f"unknown enzyme {enzyme!r}{hint}; aw.restriction_sites() lists them")
        sites += own
    return sites
