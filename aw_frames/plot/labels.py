"""Labels for many rows, and an order that puts like rows together."""

import re
from itertools import takewhile

import numpy as np

from aw_frames.runtime.arrays import Array

_LONGEST_LABEL = 40
_MOST_CLUSTERED = 1500
_PIECE = re.compile(r"[^\W_]+|[\W_]")


def shortened(labels: list[str]) -> list[str]:
    """Drop the start and the end that all labels share, in whole words; then cut long ones."""
    pieces = [_PIECE.findall(label) for label in labels]
    if len(set(labels)) > 1:
        head = _shared_length(pieces)
        tail = _shared_length([own[head:][::-1] for own in pieces])
        while head and pieces[0][head - 1] not in "/\\ ":
            head -= 1
        while tail and pieces[0][-tail] not in "./\\ ":
            tail -= 1
        if all(len(own) > head + tail for own in pieces):
            pieces = [own[head : len(own) - tail] for own in pieces]
    return [cut("".join(own)) for own in _without_shared_folders(pieces)]


def _shared_length(pieces: list[list[str]]) -> int:
    return sum(1 for _ in takewhile(lambda x: len(set(x)) == 1, zip(*pieces, strict=False)))


def _without_shared_folders(pieces: list[list[str]]) -> list[list[str]]:
    paths = ["".join(own).split("/") for own in pieces]
    shared = set.intersection(*(set(path[:-1]) for path in paths)) if len(paths) > 1 else set()
    return [["/".join([*(x for x in path[:-1] if x not in shared), path[-1]])] for path in paths]


def cut(label: str) -> str:
    """Take out the middle of a long label."""
    return label if len(label) <= _LONGEST_LABEL else f"{label[:17]}…{label[-22:]}"


def clustered_order(distances: Array) -> Array:
    """Return the leaves of an average-linkage tree. Too many rows keep their order."""
    count = len(distances)
    if not 2 < count <= _MOST_CLUSTERED:
        return np.arange(count)
    known = distances[np.isfinite(distances)]
    apart = np.where(np.isfinite(distances), distances, 2 * known.max(initial=1))
    between, members = apart + np.diag(np.full(count, np.inf)), [[row] for row in range(count)]
    for _ in range(count - 1):
        one, other = sorted(divmod(int(between.argmin()), count))
        left, right = members[one], members[other]
        turns = [(a, b) for a in (left, left[::-1]) for b in (right, right[::-1])]
        left, right = min(turns, key=lambda turn: apart[turn[0][-1], turn[1][0]])
        mean = (len(left) * between[one] + len(right) * between[other]) / (len(left) + len(right))
        between[one] = between[:, one] = mean
        between[other] = between[:, other] = between[one, one] = np.inf
        members[one] = left + right
    return np.array(members[0])
