"""``.aw`` on pandas, polars and Dask objects: each hands its query to the layers below."""
