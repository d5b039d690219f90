"""The suffix-array route: one bottom-up pass over the intervals of common prefixes.

It takes linear time and space on any input, and so backs up the pruned route.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from aw_frames.core.contexts import COLUMN, Contexts, new_contexts, score_columns, sum_rows
from aw_frames.core.layout import Layout, letter_at
from aw_frames.core.scoring import Infix, Pause, Rule, least_infix_count, new_hits
from aw_frames.core.suffix.leaves import LEAF, LEAVES_PER_BLOCK, circular_leaves, linear_leaves
from aw_frames.core.suffix.suffix_array import common_prefixes, index_type, suffix_array
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.jit import helper, kernel, signed, unsigned
from aw_frames.runtime.workers import Workers

_NODE = np.dtype([("depth", np.int64), ("first_column", np.int64)])
_REMEDY = "use a small fixed k, or window="
_BYTES_PER_CIRCULAR_LETTER = 100


class _Stacks(NamedTuple):
    """The infixes that are still open, and the finished columns of each."""

    nodes: Array
    columns: Array
    contexts: Contexts
    heights: Array  # of nodes, columns and cells


class _Scope(NamedTuple):
    """The infixes to score."""

    origin: int  # of the unit's text, in all codes
    shallowest: int
    deepest: int
    has_short_circle: bool


def search(
    layout: Layout, rule: Rule, workers: Workers, first_root: Array | None = None
) -> Iterator[Array]:
    """Yield the hits of a single unit, or those around the infixes from ``first_root`` on."""
    unit, sigma, spans = layout.units[0], layout.sigma, layout.spans
    text, longest_word = layout.codes[unit["start"] : unit["stop"]], int(unit["longest_word"])
    unrolled = bool(spans["overhang"].any())
    per_letter = 2.5 * np.dtype(index_type(len(text))).itemsize
    memory.require(
        int(len(text) * (per_letter + unrolled * _BYTES_PER_CIRCULAR_LETTER)),
        f"the index of a sequence of {len(text):,} letters",
        _REMEDY,
    )
    order = suffix_array(text, sigma + 1, workers)
    shared = common_prefixes(text, sigma, order, workers)
    shallowest = rule.shortest - 2
    if first_root is not None:
        root, shallowest = first_root.tolist(), max(shallowest, len(first_root))
        first = bisect_left(order, root, key=lambda at: text[at : at + len(root)].tolist())
        order = order[first:]
        shared[order[0]] = 0
    if unrolled:
        blocks = circular_leaves(text, sigma, order, shared, spans, longest_word)
    else:
        blocks = linear_leaves(text, sigma, order, shared)

    has_short_circle = bool(unit["least_reach"] < longest_word)
    scope = _Scope(int(unit["start"]), shallowest, longest_word - 2, has_short_circle)
    empty = np.zeros(1, _NODE), np.empty(0, COLUMN), new_contexts(sigma, 0)
    stacks = _Stacks(*empty, heights=np.array([1, 0, 0]))
    capacity = 4 * min(len(text), LEAVES_PER_BLOCK)
    for block in chain(blocks, [np.zeros(1, LEAF)]):  # the last leaf closes every infix
        leaves, stacks = block, _with_room(stacks, len(block))
        workers.advance(len(leaves))
        while len(leaves):
            workers.check()
            hits = new_hits(capacity)
            done, used, needed = _climb(text, leaves, scope, rule, stacks, hits)
            capacity = max(capacity, needed - used)
            leaves = leaves[done:]
            yield hits[:used]


def _with_room(stacks: _Stacks, leaves: int) -> _Stacks:
    def grown(stack: Array, height: int) -> Array:
        if height + leaves < len(stack):
            return stack
        size = 2 * (height + leaves)
        memory.require(size * stack.itemsize, "the index of so long a repeat", _REMEDY)
        larger = np.empty(size, stack.dtype)
        larger[:height].view(np.uint8)[:] = stack[:height].view(np.uint8)
        return larger

    current = stacks.nodes, stacks.columns, stacks.contexts.cells
    nodes, columns, cells = map(grown, current, stacks.heights.tolist())
    return _Stacks(nodes, columns, stacks.contexts._replace(cells=cells), stacks.heights)


@helper
def _merge(contexts: Contexts, columns: Array, lefts: Array, depth: int, total: int) -> int:
    """Turn a closed infix's columns into one column of its parent; return the cells' height."""
    merged = columns[0]
    for index in range(len(lefts)):
        cell = contexts.cells[unsigned(merged["first_cell"] + index)]
        cell["left"], cell["count"] = lefts[index], contexts.f_prefix[unsigned(lefts[index])]
    merged["stop_cell"] = merged["first_cell"] + len(lefts)
    merged["total"], merged["depth"] = total, depth
    return signed(merged["stop_cell"])


@kernel
def _climb(
    text: Array, leaves: Array, scope: _Scope, rule: Rule, stacks: _Stacks, hits: Array
) -> Pause:
    """Take leaves until ``hits`` is full."""
    sigma, shallowest, deepest = stacks.contexts.sigma, scope.shallowest, scope.deepest
    nodes, contexts, heights = stacks.nodes, stacks.contexts, stacks.heights
    least, used = least_infix_count(rule, scope.has_short_circle), signed(0)
    for taken in range(len(leaves)):
        leaf = leaves[taken]
        shared = min(leaf["shared"], deepest + 1) if leaf["shared"] >= shallowest else 0
        while nodes[unsigned(heights[0] - 1)]["depth"] > shared:
            node = nodes[unsigned(heights[0] - 1)]
            depth, columns = node["depth"], stacks.columns[node["first_column"] : heights[1]]
            lefts, total, kept = contexts.lefts[: sum_rows(contexts, columns)], signed(0), used
            for index in range(len(columns)):
                total += columns[index]["total"]
            if total >= least and depth <= deepest:
                for index in range(len(columns)):
                    column = columns[index]
                    right = letter_at(text, column["position"] + depth, sigma)
                    column["right"] = right if column["depth"] > depth else sigma
                infix = Infix(signed(0), depth, scope.origin + columns[0]["position"], total)
                used = score_columns(contexts, columns, lefts, rule, infix, hits, used)
            if used <= len(hits):
                heights[2] = _merge(contexts, columns, lefts, depth, total)
                heights[0], heights[1] = heights[0] - 1, node["first_column"] + 1
            for index in range(len(lefts)):
                contexts.f_prefix[unsigned(lefts[index])] = 0
            if used > len(hits):
                return Pause(taken, kept, used)

        if shared == 0:
            heights[1], heights[2] = 0, 0
        elif nodes[unsigned(heights[0] - 1)]["depth"] < shared:
            node = nodes[unsigned(heights[0])]
            node["depth"], node["first_column"] = shared, heights[1] - 1
            heights[0] += 1
        column, cell = stacks.columns[unsigned(heights[1])], contexts.cells[unsigned(heights[2])]
        column["position"], column["depth"] = leaf["position"], leaf["reach"]
        column["first_cell"], column["stop_cell"] = heights[2], heights[2] + 1
        column["total"], cell["left"], cell["count"] = leaf["weight"], leaf["left"], 1
        heights[1] += 1
        heights[2] += 1
    return Pause(len(leaves), used, used)
