"""Pictures of results. These need matplotlib, which the extra ``plot`` installs.

Each function takes any result (a reader, an Arrow table or a frame) and returns the ``Axes``.
"""

from aw_frames.plot.pictures import distances, heatmap, observed_expected, top, track

__all__ = ["distances", "heatmap", "observed_expected", "top", "track"]
