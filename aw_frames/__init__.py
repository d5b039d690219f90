"""Find the words that a sequence avoids.

Importing this package adds ``.aw`` to pandas, polars and Dask objects. The names in ``__all__``
are the public interface; every other module and name is private.
"""

from aw_frames import plot
from aw_frames._version import __version__
from aw_frames.accessors.registration import register_accessors as _register_accessors
from aw_frames.alphabet import Alphabet
from aw_frames.enzymes import restriction_sites
from aw_frames.readers import read_fasta, read_fasta_dask, read_regions, scan_fasta
from aw_frames.results.writers import write_parquet
from aw_frames.verbs import (
    absent_from,
    avoided,
    distances,
    extract,
    locate,
    minimal_absent,
    overabundant,
    score,
)

__all__ = [
    "Alphabet",
    "__version__",
    "absent_from",
    "avoided",
    "distances",
    "extract",
    "locate",
    "minimal_absent",
    "overabundant",
    "plot",
    "read_fasta",
    "read_fasta_dask",
    "read_regions",
    "restriction_sites",
    "scan_fasta",
    "score",
    "write_parquet",
]

_register_accessors()
