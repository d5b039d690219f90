"""``.aw`` on a Dask DataFrame or Series."""

import dask.dataframe as dd
from dask.dataframe.extensions import register_dataframe_accessor, register_series_accessor

from aw_frames.accessors.methods import Verbs
from aw_frames.query.options import Query


class DaskVerbs(Verbs[dd.DataFrame]):
    """Find avoided, overabundant and absent words on the workers."""

    def _run(self, query: Query) -> dd.DataFrame:
        from aw_frames.cluster.graph import analyse_on_workers  # Numba

        return analyse_on_workers(self._data, query)


register_dataframe_accessor("aw")(DaskVerbs)
register_series_accessor("aw")(DaskVerbs)
