"""The ``aw-frames`` command."""
