"""Hits to record batches, their optional columns, and files."""
