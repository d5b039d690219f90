"""Dask: the graph of a query, the tasks in it, and a reader for many files."""
