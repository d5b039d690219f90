"""The command's arguments, which are the options of the verbs under the same names."""

import argparse
import re
from pathlib import Path
from typing import Any, NoReturn

from aw_frames._version import __version__
from aw_frames.alphabet import Alphabet
from aw_frames.cli import values
from aw_frames.cli.inputs import group_names
from aw_frames.cli.spelling import flag
from aw_frames.enzymes import sites_of
from aw_frames.query.arguments import make_query
from aw_frames.query.options import OPTION_FIELDS, Query, Verb
from aw_frames.query.signatures import help_for
from aw_frames.runtime.messages import warn
from aw_frames.sources.dispatch import Files
from aw_frames.verbs import VERBS

PLOTS = ("top", "observed_expected", "heatmap", "track", "distances")
_WITHOUT_TOKENS = ("extract", "absent_from", "locate")


class UsageError(Exception):
    """The arguments cannot be understood."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see {self.prog} --help")


_LIST: dict[str, Any] = {
    "type": lambda text: text.split(",") if text else [],
    "action": "extend",
    "metavar": "A,B",
}
_FLAG: dict[str, Any] = {"action": "store_true"}
_COUNT = {"type": int, "metavar": "N"}
_SIZE = {"type": values.size, "metavar": "SIZE"}
_SWITCH = {"action": argparse.BooleanOptionalAction}
_FORMS: dict[str, dict[str, Any]] = {
    **dict.fromkeys(("words", "keep", "by", "extra"), _LIST),
    "k": {"type": values.lengths},
    "rho": {"type": float},
    "model": {"type": lambda text: int(text) if text.isdecimal() else text},
    **dict.fromkeys(("threads", "top", "phase"), _COUNT),
    **dict.fromkeys(("window", "step"), _SIZE),
    **dict.fromkeys(("pool", "mask_lowercase"), _FLAG),
    **dict.fromkeys(("sort", "progress"), _SWITCH),
    "reference": {"action": "append", "metavar": "FILE", "required": True},
    "minimal": {**_SWITCH, "default": True},
    "metric": {"default": "tetra"},
    "circular": {"nargs": "?", "const": True, "metavar": "COLUMN"},
}
_OWN_HELP = {
    "k": "The word length, lengths such as 4,6, or a range such as 3-8. {lengths}",
    "words": "The words to look for, or @FILE with one a line. Bases may be IUPAC codes.",
    "window": "Analyse each window of this size, such as 100k, by itself; adds start and end.",
    "alphabet": "auto, dna, rna, protein or text. For a custom one, see --letters.",
    "reference": "The sequences that lack the words: a file, folder, archive or URL.",
}


def _examples(*verbs: str) -> str:
    lines = (
        f"  aw-frames {verb} {example}" for verb in verbs for example in VERBS[verb].verb.examples
    )
    return "\n".join(["examples:", *lines])


def _add_arguments(parser: argparse.ArgumentParser, verb: Verb) -> None:
    add = parser.add_argument
    inputs = "Sequences or tables, compressed or not; a folder, archive, glob or URL; - for stdin."
    add("files", nargs="*", metavar="FILE", help=inputs)
    kinds = ".parquet, .arrow, .tsv or .csv" + (verb.name == "locate") * ", or .bed"
    outputs = f"Write {kinds}; text also as .gz. Default: a table, or TSV in a pipe."
    add("-o", "--output", metavar="FILE", help=outputs)
    for name in (name for name in (*verb.arguments, *OPTION_FIELDS) if name != "regions"):
        flags = dict.fromkeys([flag(name), f"--{name.replace('_', '-')}"])
        meaning = _if(name in (*verb.arguments, *verb.options), help_for(verb, name, _OWN_HELP))
        add(*flags, help=meaning, **_FORMS.get(name, {}))
    if "words" in verb.arguments:
        add("--enzymes", **_LIST, help="Restriction enzymes, or all, whose sites are the words.")
    groups = "Pool the rows whose ids agree in this pattern, or in its first group: '^(\\w+)-'."
    add(
        "--by-pattern", type=values.pattern, metavar="REGEX", help=_if("by" in verb.options, groups)
    )
    has_alphabet = "alphabet" in verb.options
    custom = "A custom alphabet: any other character breaks words."
    add("--letters", type=Alphabet, help=_if(has_alphabet, custom))
    tokens = "Read text as its words, in lower case, to find phrases."
    add("--tokens", **_FLAG, help=_if(verb.name not in _WITHOUT_TOKENS, tokens))
    add("--regions", metavar="FILE", help="Take these regions: BED, GFF3, GTF, GenBank or EMBL.")
    add("--region-type", **_LIST, help="Only regions of this type, such as CDS.")
    draws = _has_picture(verb)
    add("--plot", metavar="FILE", help=_if(draws, "Draw the result as .png, .svg or .pdf."))
    add("--plot-kind", choices=PLOTS, help=_if(draws, "Default: the one that suits the result."))


def _has_picture(verb: Verb) -> bool:
    return bool(verb.extras) or verb.name == "distances"


def _if(applies: bool, meaning: str) -> str:
    """Hide a flag that a verb refuses, which is still parsed so that the error can say why."""
    return meaning if applies else argparse.SUPPRESS


def _parser() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    style: dict[str, Any] = {
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }
    about = "Find the words that occur in sequences far less, or more, often than expected."
    parser = _Parser(prog="aw-frames", description=about, epilog=_examples(*VERBS), **style)
    parser.add_argument("--version", action="version", version=f"aw-frames {__version__}")
    verbs = parser.add_subparsers(dest="verb", metavar="VERB", required=True)
    for verb, declared in VERBS.items():
        about = declared.summary.replace("``", "")
        own = verbs.add_parser(verb, help=about, description=about, epilog=_examples(verb), **style)
        _add_arguments(own, declared.verb)
    about = "Compile every route now, so that no later run has to: for images and clusters."
    verbs.add_parser("compile", help=about, description=about, **style)
    return parser, dict(verbs.choices)


def _unambiguous(arguments: list[str]) -> list[str]:
    """Spell arguments as argparse needs them."""
    result: list[str] = []
    for argument in arguments:
        before = result[-1] if result else None
        if before == "--rho":  # -1e-3 would pass for an option
            result[-1] += f"={argument}"
        elif before == "--circular" and _names_files(argument):
            result.insert(-1, argument)
        elif argument.startswith("--"):
            name, equals, value = argument.partition("=")
            result.append(name.replace("_", "-") + equals + value)
        else:
            result.append(argument)
    return _with_released_ranges(result)


def _names_files(argument: str) -> bool:
    return argument == "-" or "://" in argument or "*" in argument or Path(argument).exists()


def _with_released_ranges(arguments: list[str]) -> list[str]:
    """Keep ``--k 4,6`` the range that it was in release 0.1; ``-k 4,6`` is these two lengths."""
    joined = "\0".join(arguments)
    if found := re.search(r"(?:^|\0)--k[\0=](\d+),(\d+)(?=\0|$)", joined):
        low, high = found.groups()
        if int(high) > int(low) + 1:
            warn(
                f"--k {low},{high} is read as the range {low}-{high}; with -k it is just these two"
            )
        return f"{joined[: found.end(1)]}-{joined[found.start(2) :]}".split("\0")
    return arguments


def _words(given: argparse.Namespace) -> list[Any]:
    is_text = bool(given.tokens or given.letters or given.alphabet == "text")
    words = values.words(given.words or [], is_text=is_text)
    if given.tokens:
        return [phrase.lower().split() for phrase in words]
    return [*words, *(sites_of(given.enzymes) if given.enzymes else ())]


def parse(arguments: list[str]) -> tuple[Query | None, argparse.Namespace]:
    """Return the query, or None for ``compile``, and the arguments that concern files."""
    parser, verbs = _parser()
    verb = arguments[0].replace("-", "_") if arguments else ""
    if verb not in verbs:
        parser.parse_args(arguments or ["--help"])
        raise UsageError("the verb must come first; see aw-frames --help")
    given = verbs[verb].parse_intermixed_args(_unambiguous(arguments[1:]))
    if verb not in VERBS:
        return None, given
    if given.letters and given.alphabet:
        raise UsageError("pass --alphabet or --letters, not both")
    chosen = VERBS[verb].verb
    options = {name: getattr(given, name) for name in (*chosen.arguments, *OPTION_FIELDS)}
    options["alphabet"] = given.letters or given.alphabet
    if not given.regions and (given.region_type or "regions" in options):
        raise UsageError("name the file of regions with --regions")
    if given.plot and not _has_picture(chosen):
        raise UsageError(f"{verb} has no picture; drop --plot")
    if given.tokens and (options["alphabet"] or verb in _WITHOUT_TOKENS):
        cause = "an alphabet" if options["alphabet"] else verb
        raise UsageError(f"--tokens does not go with {cause}; drop it")
    if getattr(given, "words", None) or getattr(given, "enzymes", None):
        options["words"] = _words(given)
    if given.by_pattern:
        options["by"] = [*(given.by or ()), *group_names(given.by_pattern)]
    if "reference" in options:
        options["reference"] = Files(given.reference)
    if chosen.rho_sign and given.rho is None and given.top is None:
        rho = 10 * chosen.rho_sign
        raise UsageError(
            f"required: --rho, such as --rho {rho} for a bacterial genome; or --top 20"
        )
    return make_query(chosen, options), given
