"""From the arguments of a call to a query."""

from collections.abc import Mapping

from aw_frames.query import checks
from aw_frames.query.options import OPTION_FIELDS, Query, Verb
from aw_frames.query.second_input import SecondInput
from aw_frames.runtime.messages import listed, suggestion


def make_query(verb: Verb, arguments: Mapping[str, object]) -> Query:
    """Check the arguments of a verb: its own, such as ``k``, and the options."""
    own = {name: arguments.get(name) for name in verb.arguments}
    options = {name: value for name, value in arguments.items() if name not in own}
    checked = {}
    for name, value in options.items():
        if name not in OPTION_FIELDS:
            raise TypeError(
                f"{verb} has no option {name!r}{suggestion(name, verb.options)}; "
                f"the options are {', '.join(verb.options)}"
            )
        if value is not None:
            checked[name] = OPTION_FIELDS[name].metadata["check"](name, value)
        if (
            name not in verb.options
            and value is not None
            and checked[name] != OPTION_FIELDS[name].default
        ):
            raise ValueError(
                f"{name} has no meaning for {verb}; {verb.remedies.get(name, 'drop it')}"
            )
    lengths = checks.lengths(own.get("k"), verb.shortest[0])
    if verb.rho_sign and own["rho"] is None and "top" not in checked:
        raise TypeError(
            f"{verb} needs rho, such as rho={10 * verb.rho_sign} for a bacterial genome, "
            "or top=20 for the 20 most extreme words"
        )
    threshold = None if own.get("rho") is None else checks.threshold(verb.rho_sign, own["rho"])
    others = {name: value for name, value in own.items() if name not in ("k", "rho", "words")}
    if "reference" in others:
        others["reference"] = SecondInput(others["reference"])
    query = Query(verb, lengths, threshold, checks.words(own.get("words")), others, **checked)
    for extra in query.extra:
        if extra not in verb.extras:
            raise ValueError(f"unknown extra column {extra!r}; choose from {listed(verb.extras)}")
    if verb.check:
        verb.check(query)
    _check_combinations(query)
    return query


def _check_combinations(query: Query) -> None:
    conflicts = {
        "pass by or pool, not both": query.pool and query.by,
        "keep has no meaning where rows are pooled; add the columns to by": (
            query.is_pooled and query.keep
        ),
        "each window is analysed by itself; drop window, or by and pool": (
            query.window and query.is_pooled
        ),
        "a window is not a circle; drop window or circular": (
            query.window and query.circular is not False
        ),
        "step is the distance between windows; pass window too": query.step and not query.window,
        "a phase belongs to one strand; drop phase, or strand='both'": (
            query.phase is not None and query.strand == "both"
        ),
        "phase has only the maximal model; drop phase or model": (
            query.phase is not None and query.model != "maximal"
        ),
        "only='canonical' chooses between the strands; pass strand='both' too": (
            query.only == "canonical" and query.strand != "both"
        ),
    }
    for message, applies in conflicts.items():
        if applies:
            raise ValueError(message)
