"""Regions of sequences: from annotation files, or from a frame."""
