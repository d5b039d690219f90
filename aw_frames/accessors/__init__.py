"""``.aw`` on pandas, polars and Dask objects: conversions only, with no analysis of their own."""
