"""Arrow columns to NumPy buffers, and hits to record batches."""
