"""A compiled k-d tree. On a mesh, one cell's neighbours bound the search for the next cell's."""

import numpy as np

from .._arrays import FloatArray, IntArray
from .._compiling import compiled
from .._lanes import inlined


@inlined
def _select(keys: FloatArray, rows: IntArray, low: int, high: int, cut: int) -> None:
    """Put the smallest of ``low:high`` before ``cut``, the largest of them last; ties by row."""
    while high - low > 1:
        middle, last = (low + high) // 2, high - 1
        key, row = keys[middle], rows[middle]
        keys[middle], rows[middle] = keys[last], rows[last]
        split = low
        for k in range(low, last):
            # Swapping always costs less than a branch that cannot be foreseen.
            other_key, other_row = keys[k], rows[k]
            keys[k], rows[k] = keys[split], rows[split]
            keys[split], rows[split] = other_key, other_row
            split += (other_key < key) | ((other_key == key) & (other_row < row))
        keys[last], rows[last] = keys[split], rows[split]
        keys[split], rows[split] = key, row
        if split == cut - 1:
            break
        low, high = (split + 1, high) if split < cut else (low, split)


@compiled
def build(points: FloatArray, rows: IntArray, spans: IntArray, boxes: FloatArray) -> None:
    """Order ``rows``, and give each node its span and box. Node k holds 2k and 2k + 1."""
    keys = np.empty(len(points))
    spans[1, 0], spans[1, 1] = 0, len(points)
    for node in range(1, len(spans)):
        low, high, widest, width = spans[node, 0], spans[node, 1], 0, -1.0
        for axis in range(3):
            least, most = np.inf, -np.inf
            for k in range(low, high):
                least, most = min(least, points[rows[k], axis]), max(most, points[rows[k], axis])
            boxes[node, axis], boxes[node, 3 + axis] = least, most
            if most - least > width:
                widest, width = axis, most - least
        if 2 * node < len(spans):
            for k in range(low, high):
                keys[k] = points[rows[k], widest]
            cut = (low + high) // 2
            _select(keys, rows, low, high, cut)
            spans[2 * node, 0], spans[2 * node, 1] = low, cut
            spans[2 * node + 1, 0], spans[2 * node + 1, 1] = cut, high


@inlined
def _square_to_box(boxes: FloatArray, node: int, x: float, y: float, z: float) -> float:
    dx = x - min(max(x, boxes[node, 0]), boxes[node, 3])
    dy = y - min(max(y, boxes[node, 1]), boxes[node, 4])
    dz = z - min(max(z, boxes[node, 2]), boxes[node, 5])
    return dx * dx + dy * dy + dz * dz


@inlined
def _square_to(points: FloatArray, row: int, x: float, y: float, z: float) -> float:
    dx, dy, dz = points[row, 0] - x, points[row, 1] - y, points[row, 2] - z
    return dx * dx + dy * dy + dz * dz


@compiled
def search(
    points: FloatArray,
    ordered: FloatArray,
    rows: IntArray,
    spans: IntArray,
    boxes: FloatArray,
    targets: FloatArray,
    floors: FloatArray,
    nearest: IntArray,
) -> None:
    """Fill each target's row of ``nearest``, in no order. ``ordered`` is ``points[rows]``.

    Only squared distances above a target's floor count, and -1 stands for a sample that is
    lacking. Each floor is raised to the farthest that was taken.
    """
    wanted, leaves = nearest.shape[1], len(spans) // 2
    room = 2 * wanted + len(points) // leaves + 2
    squares, found = np.empty(room), np.empty(room, np.int64)
    nodes, gaps = np.empty(64, np.int64), np.empty(64)
    for target in range(len(targets)):
        x, y, z = targets[target, 0], targets[target, 1], targets[target, 2]
        bound, floor = np.inf, floors[target]
        if target > 0 and nearest[target - 1, wanted - 1] >= 0:
            bound = 0.0
            for k in range(wanted):
                square = _square_to(points, nearest[target - 1, k], x, y, z)
                bound = max(bound, square if square > floor else np.inf)
        nodes[0], gaps[0], depth, count = 1, 0.0, 1, 0
        while depth:
            depth -= 1
            node, gap = nodes[depth], gaps[depth]
            while gap <= bound and node < leaves:
                left = _square_to_box(boxes, 2 * node, x, y, z)
                right = _square_to_box(boxes, 2 * node + 1, x, y, z)
                node, gap = 2 * node + (right < left), min(left, right)
                nodes[depth], gaps[depth] = node ^ 1, max(left, right)
                depth += gaps[depth] <= bound
            if gap <= bound:
                for k in range(spans[node, 0], spans[node, 1]):
                    square = _square_to(ordered, k, x, y, z)
                    squares[count], found[count] = square, rows[k]
                    count += (square <= bound) & (square > floor)
                if count >= 2 * wanted:
                    _select(squares, found, 0, count, wanted)
                    count, bound = wanted, squares[wanted - 1]
        if count > wanted:
            _select(squares, found, 0, count, wanted)
        nearest[target, count:] = -1
        for k in range(min(count, wanted)):
            nearest[target, k] = found[k]
            floor = max(floor, squares[k])
        floors[target] = floor
