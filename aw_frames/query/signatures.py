"""Spell out the options in each verb's signature and docstring."""

import inspect
from collections.abc import Callable, Mapping

from aw_frames.query.options import OPTION_FIELDS, Verb

_ARGUMENT_HELP = {
    "data": "A sequence, a list of them, a Path, a frame, or any Arrow array or stream.",
    "words": "The words to look for. Nucleotide words may use IUPAC codes.",
    "k": "The word length, an inclusive range (low, high) or a set. {lengths}",
    "rho": "The threshold for std. A word exactly at it is reported. Optional with top.",
    "reference": "The sequences that lack the words, in any form that data may have.",
    "minimal": "Give only the words whose prefix and suffix do occur in the reference.",
    "metric": "tetra, delta (Karlin's), or lw (by minimal absent words).",
    "regions": "A BED, GFF3, GTF, GenBank or EMBL file, or a frame of chrom, start and end.",
}
_HELP = _ARGUMENT_HELP | {name: option.metadata["help"] for name, option in OPTION_FIELDS.items()}


def help_for(verb: Verb, name: str, own: Mapping[str, str] | None = None) -> str:
    """Explain an argument, in the words of one surface where it has its own."""
    lengths = "In place of named words." if "words" in verb.arguments else "Default: all lengths."
    return {**_HELP, **(own or {})}[name].format(extras=", ".join(verb.extras), lengths=lengths)


def spell_out(function: Callable[..., object], verb: Verb, signature: inspect.Signature) -> None:
    """Give a function or method a signature with every option, and explain each, for ``help()``."""
    parameters = {name: p for name, p in signature.parameters.items() if p.kind != p.VAR_KEYWORD}
    for name in verb.options:
        default = OPTION_FIELDS[name].default
        keyword = inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
        parameters.setdefault(name, keyword)
    function.__dict__["__signature__"] = signature.replace(parameters=list(parameters.values()))
    entries = [f"{name}\n    {help_for(verb, name)}" for name in parameters if name in _HELP]
    summary, marker, examples = inspect.cleandoc(function.__doc__ or "").partition("\n\nExamples\n")
    lines = [summary, "", "Parameters", "-" * 10, *entries]
    function.__doc__ = "\n".join(lines) + marker + examples
