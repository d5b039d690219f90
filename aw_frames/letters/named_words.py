"""The words named in ``score``: checked, normalised and turned into patterns of codes."""

from typing import Any

import numpy as np
import pyarrow as pa

from aw_frames.core.patterns.patterns import NO_LETTER, Patterns, class_of
from aw_frames.letters.encoder import encode_symbols
from aw_frames.letters.vocabulary import Vocabulary
from aw_frames.query.checks import SHORTEST_WORD
from aw_frames.query.codings import IUPAC, Coding
from aw_frames.query.options import Query
from aw_frames.runtime.arrays import Array


class Names:
    """The distinct named words, encoded over their own symbols so that hits can spell them."""

    def __init__(self, query: Query, coding: Coding, word_type: pa.DataType) -> None:
        self._coding, self._allowed = coding, set(IUPAC if coding.is_nucleotide else coding.letters)
        is_tokens = coding.name == "tokens"
        kind = pa.large_list(word_type.value_type) if is_tokens else word_type
        given = query.words or ()
        if not _are_normal(given, coding):
            given = tuple(self._normalised(word, kind) for word in given)
        words = list(dict.fromkeys(given))
        try:
            # The stable sort of hits breaks its ties by this order.
            column = pa.array(sorted(words) if query.sort or query.top else words, kind)
        except (pa.ArrowException, TypeError, OverflowError) as error:
            raise TypeError(f"words must have the column's type, {word_type}: {error}") from None
        self.encoded = encode_symbols(column)
        self.longest = max(map(len, words))

    def _normalised(self, word: Any, kind: pa.DataType) -> Any:
        coding = self._coding
        if coding.name == "tokens":
            if isinstance(word, str | bytes) or not hasattr(word, "__iter__") or None in list(word):
                raise TypeError(
                    f"each word must be a list of tokens, as in words=[[1, 2, 3]], not {word!r}"
                )
            word = tuple(word)
        elif not isinstance(word, str | bytes) and not hasattr(word, "reverse_complement"):
            raise TypeError(f"each word must be a string, not {word!r}")
        elif kind == pa.large_binary():
            word = word if isinstance(word, bytes) else str(word).encode()
        else:
            word = word.decode() if isinstance(word, bytes) else str(word)
        if coding.letters and coding.name != "custom":
            word = word.upper()
        if coding.is_nucleotide:
            word = word.replace("U", "T").replace("T", coding.letters[-1])
        if self._allowed and not self._allowed.issuperset(word):
            letter = next(letter for letter in word if letter not in self._allowed)
            raise ValueError(
                f"the word {word!r} has {letter!r}, which is not in the {coding.name} "
                "alphabet; correct it, or choose another with alphabet="
            )
        if len(word) < SHORTEST_WORD:
            raise ValueError(f"the word {word!r} is too short; words have 2 letters or more")
        return word

    def classes(self, vocabulary: Vocabulary) -> Array:
        """Return the class of each of the words' symbols, in the codes of a text."""
        if self._coding.is_nucleotide:
            letters = self.encoded.vocabulary.symbols.tobytes().decode()
            return np.array(
                [class_of(list(map("ACGT".index, IUPAC[letter]))) for letter in letters]
            )
        codes = vocabulary.codes()
        return np.array([codes.get(value, NO_LETTER) for value in self.encoded.vocabulary.values()])

    def patterns(self, vocabulary: Vocabulary) -> Patterns:
        """Express the words in the codes of a text."""
        return Patterns(self.classes(vocabulary)[self.encoded.codes], self.encoded.offsets)


def _are_normal(words: tuple[Any, ...], coding: Coding) -> bool:
    """Test all words at once, which spares thousands of plain ones a test each."""
    are_strings = set(map(type, words)) == {str} and min(map(len, words)) >= SHORTEST_WORD
    return are_strings and set("".join(words)) <= set(coding.letters)
