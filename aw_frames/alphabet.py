"""The public ``Alphabet``. Pickles name this module, so it stays here."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Alphabet:
    """A custom alphabet: exactly these letters, case included. Any other character breaks words.

    Examples
    --------
    >>> import aw_frames as aw
    >>> words = aw.avoided("0011 0011 0011", k=3, rho=-1, alphabet=aw.Alphabet("01"))
    >>> words.read_all()["word"].to_pylist()
    ['000', '111']
    """

    letters: str

    def __post_init__(self) -> None:
        if not isinstance(self.letters, str):
            raise TypeError(f"Alphabet takes a string of letters, not {self.letters!r}")
        if not self.letters:
            raise ValueError("an Alphabet needs at least one letter, as in Alphabet('ACGTN')")
