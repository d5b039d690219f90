"""Labels for many rows, and an order that puts like rows together."""

import re
from itertools import takewhile

import numpy as np

from aw_frames.runtime.arrays import Array

_LONGEST_LABEL, _LONGEST_KEPT_START = 40, 4
_MOST_CLUSTERED = 1500
_PIECE = re.compile(r"[^\W_]+|[\W_]")


def shortened(labels: list[str]) -> list[str]:
    """Drop what all labels share, in whole words. Then cut long ones, if they stay distinct."""
    distinct = list(dict.fromkeys(labels))
    short = _without_ends(_without_shared_folders(distinct)) if len(distinct) > 1 else distinct
    for candidates in (list(map(cut, short)), short, distinct):
        if len(set(candidates)) == len(distinct):
            break
    own = dict(zip(distinct, candidates, strict=True))
    return [own[label] for label in labels]


def _without_ends(labels: list[str]) -> list[str]:
    pieces = [_PIECE.findall(label) for label in labels]
    head = _shared_length(pieces)
    while head and pieces[0][head - 1].isalnum():
        head -= 1
    if len("".join(pieces[0][:head])) <= _LONGEST_KEPT_START and "/" not in pieces[0][:head]:
        head = 0  # such as GCF_ or E., without which a name is hard to recognise
    tail = _shared_length([own[head:][::-1] for own in pieces])
    while tail and pieces[0][-tail].isalnum():
        tail -= 1
    if any(len(own) <= head + tail for own in pieces):
        return labels
    return ["".join(own[head : len(own) - tail]) for own in pieces]


def _shared_length(pieces: list[list[str]]) -> int:
    return sum(1 for _ in takewhile(lambda x: len(set(x)) == 1, zip(*pieces, strict=False)))


def _without_shared_folders(labels: list[str]) -> list[str]:
    paths = [label.split("/") for label in labels]
    shared = set.intersection(*(set(path[:-1]) for path in paths))
    return ["/".join([*(x for x in path[:-1] if x not in shared), path[-1]]) for path in paths]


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


def similar_rows_together(cells: Array) -> Array:
    """Order the rows of a matrix by their directions, in which a missing value counts as 0."""
    if len(cells) > _MOST_CLUSTERED:
        return np.arange(len(cells))
    known = np.nan_to_num(cells)
    directions = known / np.maximum(np.linalg.norm(known, axis=1, keepdims=True), 1e-300)
    return clustered_order(1 - directions @ directions.T)
