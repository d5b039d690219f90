"""Messages in the command's own terms: ``--column``, not ``column=``."""

import re

from aw_frames.query.options import OPTION_FIELDS

_NAME = "|".join([*OPTION_FIELDS, "k", "rho", "words", "metric", "minimal", "regions"])
_PHRASES = {
    r"stream aw\.\w+\(\.\.\., sort=False\) to aw\.write_parquet": "pass --no-sort, without --plot",
    r", or stream aw\.\w+\(\.\.\.\) to aw\.write_parquet": "",
    r"score\(words=\[\.\.\.\]\)": "score --words",
    r"words=\[\.\.\.\] or k\b": "--words or -k",
    r"words=\['(\w+)'\]": r"--words \1",
    r"aw\.restriction_sites\(\) lists them": "--enzymes all takes every known one",
    r" or aw\.Alphabet\('ACGTN'\)": " (for a custom one, use --letters)",
}
# Users' text, which is quoted, comes first so that it is passed over.
_OPTION = re.compile(
    rf"""(?<![\w=])('[^']*'|"[^"]*")
    |(?<![^\s(])(?P<name>{_NAME})=(?P<value>'\w+'|-?\w+(?:\.\d+)?)?(?![^\s,;)])""",
    re.VERBOSE,
)
_BARE = re.compile(
    rf"^(?:{_NAME})(?=:| must | has | needs | is )"
    rf"|(?:(?<=\bpass )|(?<=\bdrop )|(?<=\bchange )|(?<=columns to )|(?<= needs ))"
    rf"(?:(?:{_NAME})\b(?![=/.-]| to look)(?:,? or | and )?)+"
)


def flag(name: str) -> str:
    """Return the flag of an argument."""
    return "-k" if name == "k" else f"--{name.replace('_', '-')}"


def in_command_terms(message: str, *, has_k: bool) -> str:
    """Rewrite the options that a message names, and drop the remedies that a command lacks."""
    for phrase, own in _PHRASES.items():
        message = re.sub(phrase, own, message)
    if not has_k:
        message = re.sub(r"use a small fixed k.*", "split the input into shorter records", message)
    message = _BARE.sub(lambda x: re.sub(rf"\b({_NAME})\b", lambda n: flag(n[0]), x[0]), message)
    return _OPTION.sub(_as_flag, message)


def _as_flag(found: re.Match[str]) -> str:
    name, value = found["name"], (found["value"] or "True").strip("'")
    if name is None:
        return found[0]
    return {"True": flag(name), "False": flag(f"no_{name}")}.get(value, f"{flag(name)} {value}")
