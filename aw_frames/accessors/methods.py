"""The verbs as methods, which every accessor inherits."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

from aw_frames.frames.computed_keys import with_key_columns
from aw_frames.query.options import Query
from aw_frames.query.signatures import spell_out
from aw_frames.verbs import VERBS, Declared

Result = TypeVar("Result")


class Verbs(ABC, Generic[Result]):
    """Find avoided, overabundant and absent words in a column of sequences."""

    def __init__(self, data: Any) -> None:
        self._data = data

    def _has_column(self, name: object) -> bool:
        if not isinstance(name, str | bytes):
            return not isinstance(name, Iterable) or isinstance(name, tuple)
        schema = getattr(type(self._data), "collect_schema", None)
        return name in (schema(self._data) if schema else getattr(self._data, "columns", ()))

    @abstractmethod
    def _run(self, query: Query) -> Result: ...


def _method(declared: Declared) -> Callable[..., object]:
    """Make a verb's method: ``column`` comes first for the verbs that score words, else last."""
    verb, own, Parameter = declared.verb, declared.arguments, inspect.Parameter
    column = Parameter("column", Parameter.POSITIONAL_OR_KEYWORD, default=None)
    parameters = [column, *(p.replace(kind=p.KEYWORD_ONLY) for p in own.values())]
    if not verb.extras:
        parameters = [*own.values(), column.replace(kind=Parameter.KEYWORD_ONLY)]
    positional = [p.name for p in parameters if p.kind != p.KEYWORD_ONLY]

    def method(self: Verbs[Result], *values: object, **keywords: object) -> Result:
        given = dict(zip(positional, values, strict=False))
        if len(values) > len(positional) or given.keys() & keywords.keys():
            raise TypeError(
                f"{verb}() takes only {', '.join(positional)} by position, and each once"
            )
        arguments = {name: p.default for name, p in own.items()} | given | keywords
        for name in (name for name in own if arguments[name] is Parameter.empty):
            raise TypeError(f"{verb}() missing 1 required argument: {name!r}")
        names_nothing = "words" in own and arguments["words"] is None and arguments.get("k") is None
        if names_nothing and "column" in given and not self._has_column(given["column"]):
            arguments |= {"column": None, "words": given["column"]}  # as in score(data, words)
        data, query = with_key_columns(self._data, verb, arguments)
        return type(self)(data)._run(query)

    method.__name__, method.__qualname__ = verb.name, f"{Verbs.__name__}.{verb}"
    method.__doc__ = declared.summary
    spell_out(
        method, verb, inspect.Signature([Parameter("self", Parameter.POSITIONAL_ONLY), *parameters])
    )
    return method


for _name, _declared in VERBS.items():
    setattr(Verbs, _name, _method(_declared))
