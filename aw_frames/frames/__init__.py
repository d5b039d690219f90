"""Run a query on a pandas or polars object, and give the same kind of object back."""
