"""Columns and named words to letter codes."""
