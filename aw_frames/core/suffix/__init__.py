"""The suffix-array route: linear time on any input."""
