"""Anything that a verb takes, as a Source: a schema, and Arrow batches read a part at a time."""
