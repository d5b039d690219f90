"""One query bound to an alphabet: what a verb must provide for the engine to run it."""

from collections.abc import Iterator
from typing import NamedTuple

import pyarrow as pa

from aw_frames.core.dense.counting import make_shape
from aw_frames.core.dense.tally import Tally
from aw_frames.core.layout import Sequences
from aw_frames.core.packed_unit import PackedUnit
from aw_frames.core.planner import letters_for_table
from aw_frames.engine.rows import Rows
from aw_frames.letters.encoder import Encoded, Encoder
from aw_frames.letters.vocabulary import Vocabulary
from aw_frames.query.codings import Coding
from aw_frames.query.options import Query
from aw_frames.results.extras import EXTRAS
from aw_frames.runtime.doubts import Doubts
from aw_frames.runtime.workers import Workers

Batches = Iterator[pa.RecordBatch]
Store = Tally | PackedUnit


class Setting(NamedTuple):
    """What an analysis is made from."""

    query: Query
    coding: Coding
    schema: pa.Schema
    workers: Workers
    doubts: Doubts


class Analysis:
    """What all jobs of a query share. The engine hands it units, and it yields their batches."""

    def __init__(self, setting: Setting) -> None:
        self.query, self.coding, self.schema, self.workers, self.doubts = setting
        _check_alphabet(self.query, self.coding)
        self.encoder = Encoder(self.coding, self.query, self.workers, self.doubts)

    def of_rows(self, encoded: Encoded, rows: Rows) -> Batches:
        """Yield the result of whole rows that are each analysed by themselves."""
        return self.of_units(encoded.rows(rows.circular), encoded.vocabulary, rows.keys)

    def share(self) -> None:
        """Do the work that all jobs share, and leave it with the query for other partitions."""

    def of_units(self, units: Sequences, vocabulary: Vocabulary, keys: list[pa.Array]) -> Batches:
        """Yield the result of encoded units, which have a row of keys each."""
        raise NotImplementedError

    def slides(self, window: int, vocabulary: Vocabulary) -> bool:
        """Tell whether overlapping windows share the work on the letters that they share."""
        return False

    def require_room_for_frame(self) -> None:
        """Refuse a result that is known to be too large to collect."""

    def explain_empty_result(self) -> None:
        """Warn if there is a known cause for a result without rows."""

    @property
    def table_depth(self) -> int:
        """The depth of a count table that gives a unit's result, or 0 if none does."""
        return 0

    @property
    def letters_for_tally(self) -> float:
        """The size from which a unit is counted piece by piece instead of being held."""
        if not self.table_depth or not self.coding.is_bytewise or self.query.window:
            return float("inf")
        return letters_for_table(len(self.coding.letters), self.table_depth)

    @property
    def letters_for_store(self) -> float:
        """The size from which a unit is not held as text, but counted or packed as it comes."""
        return self.letters_for_tally

    def new_store(self, most_tables: int) -> Store:
        """Start to count or pack one unit."""
        return self.new_tally(most_tables)

    def new_tally(self, most_tables: int) -> Tally:
        """Start a count table for one unit."""
        return Tally(make_shape(len(self.coding.letters), self.table_depth, 1), most_tables)

    def of_store(self, store: Store, keys: list[pa.Array]) -> Batches:
        """Yield the result of a counted or packed unit."""
        raise NotImplementedError


def _check_alphabet(query: Query, coding: Coding) -> None:
    needs_complement = {
        "strand='both'": query.strand == "both",
        f"only={query.only!r}": query.only is not None,
        **{f"the {name} column": EXTRAS[name].needs_nucleotides for name in query.extra},
    }
    for what, is_asked in needs_complement.items():
        if is_asked and not coding.partners:
            raise ValueError(
                f"{what} needs nucleotides, but the alphabet is {coding.name}, which has no "
                "complement; drop it, or pass alphabet='dna'"
            )
    if query.gaps == "break" and not coding.letters:
        raise ValueError(
            f"gaps has no meaning for {coding.name}, where every symbol is a letter; "
            "drop it, or pass alphabet='dna' or 'protein'"
        )
    if query.mask_lowercase and not coding.letters:
        raise ValueError(
            f"mask_lowercase has no meaning for {coding.name}, where case tells letters apart; "
            "drop it, or pass alphabet='dna' or 'protein'"
        )
