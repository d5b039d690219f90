"""``.aw`` on a polars DataFrame, Series, LazyFrame or expression."""

import polars as pl

from aw_frames.accessors.methods import Verbs
from aw_frames.query.options import Query


@pl.api.register_dataframe_namespace("aw")
@pl.api.register_series_namespace("aw")
class EagerVerbs(Verbs[pl.DataFrame]):
    """Find avoided, overabundant and absent words in a column of sequences."""

    def _run(self, query: Query) -> pl.DataFrame:
        from aw_frames.frames.polars import analyse_eagerly  # Numba

        return analyse_eagerly(self._data, query)


@pl.api.register_lazyframe_namespace("aw")
class LazyVerbs(Verbs[pl.LazyFrame]):
    """Find avoided, overabundant and absent words when the frame is collected or sunk."""

    def _run(self, query: Query) -> pl.LazyFrame:
        from aw_frames.frames.polars_lazy import analyse_lazily  # Numba

        return analyse_lazily(self._data, query)


@pl.api.register_expr_namespace("aw")
class ExpressionVerbs(Verbs[pl.Expr]):
    """Find avoided, overabundant and absent words: a list of structs for each row."""

    def _run(self, query: Query) -> pl.Expr:
        from aw_frames.frames.polars_expression import analyse_column  # Numba

        return analyse_column(self._data, query)
