"""``.aw`` on a pandas DataFrame or Series."""

import pandas as pd

from aw_frames.accessors.methods import Verbs
from aw_frames.query.options import Query


@pd.api.extensions.register_dataframe_accessor("aw")
@pd.api.extensions.register_series_accessor("aw")
class PandasVerbs(Verbs[pd.DataFrame]):
    """Find avoided, overabundant and absent words in a column of sequences."""

    def _run(self, query: Query) -> pd.DataFrame:
        from aw_frames.frames.pandas import analyse  # Numba

        return analyse(self._data, query)
