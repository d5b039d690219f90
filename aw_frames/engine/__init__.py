"""From a source to result batches: the jobs of a query and the order they run in."""
