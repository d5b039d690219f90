"""Counting and searching: NumPy arrays in and out, no Arrow, frames or files.

Letters are the codes ``0 .. sigma - 1``. The code ``sigma`` is a break.
"""
