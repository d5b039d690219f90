"""The verbs as methods, which every accessor inherits."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar

from aw_frames.query.arguments import make_query
from aw_frames.query.options import Query
from aw_frames.query.signatures import spell_out
from aw_frames.verbs import VERBS, Declared

Result = TypeVar("Result")


class Verbs(ABC, Generic[Result]):
    """Find avoided, overabundant and absent words in a column of sequences."""

    def __init__(self, data: Any) -> None:
        self._data = data

    @abstractmethod
    def _run(self, query: Query) -> Result: ...


def _method(declared: Declared) -> Callable[..., object]:
    """Make a verb's method, which takes ``column`` first and all else by keyword."""
    verb, own = declared.verb, declared.arguments

    def method(self: Verbs[Result], column: Hashable = None, **arguments: object) -> Result:
        for name in own.keys() - arguments.keys():
            if own[name].default is inspect.Parameter.empty:
                raise TypeError(f"{verb}() missing 1 required keyword-only argument: {name!r}")
        names_nothing = arguments.get("words") is None and arguments.get("k") is None
        if (
            "words" in own and names_nothing and isinstance(column, list)
        ):  # as in score(data, words)
            column, arguments["words"] = None, column
        return self._run(make_query(verb, {"column": column, **arguments}))

    method.__name__, method.__qualname__ = verb.name, f"{Verbs.__name__}.{verb}"
    method.__doc__ = declared.summary
    first = list(inspect.signature(method).parameters.values())[:2]
    keywords = [p.replace(kind=p.KEYWORD_ONLY) for p in own.values()]
    spell_out(method, verb, inspect.Signature([*first, *keywords]))
    return method


for _name, _declared in VERBS.items():
    setattr(Verbs, _name, _method(_declared))
