from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse
from scipy.special import xlogy


@pytest.fixture(scope="session")
def reference_map(reference):
    """Give the (xy, cases, expected, adjacency) of a reference file."""

    def load(name):
        data = reference(f"scan_{name}")
        pairs, n = np.array(data["queen"]), len(data["xy"])
        links = sparse.coo_array((np.ones(len(pairs)), pairs.T), shape=(n, n))
        return *(np.array(data[key]) for key in ("xy", "cases", "expected")), links + links.T

    return load


def is_connected(regions, links):
    reached = [regions[0]]
    for region in reached:
        reached += [other for other in regions if links[region, other] and other not in reached]
    return len(reached) == len(regions)


def all_windows(xy, links, window, size, bulk=None, max_share=None):
    """List every window from its definition, as rows of a mask."""
    n = len(xy)

    def fits(regions):
        return max_share is None or bulk[list(regions)].sum() <= max_share * bulk.sum()

    sets = set()
    for centre in range(n):
        near = sorted(range(n), key=lambda j: (j != centre, ((xy[j] - xy[centre]) ** 2).sum()))
        circles = [near[:k] for k in range(1, size + 1) if fits(near[:k])]
        if window == "circular":
            sets.update(map(frozenset, circles))
        elif circles:
            pool = circles[-1][1:] if window == "flexible" else range(centre)
            sets.update(frozenset((centre, *s)) for k in range(size) for s in combinations(pool, k))
    if window != "circular":
        sets = [s for s in sets if fits(s) and is_connected(list(s), links)]
    return np.array([[j in s for j in range(n)] for s in sets])


def ratios(masks, cases, people, model="poisson"):
    """Score windows with Kulldorff's formulas."""
    c, m, total, everyone = masks @ cases, masks @ people, cases.sum(), people.sum()

    def fit(c, m):
        rate = c / np.where(m > 0, m, 1)
        return xlogy(c, rate) + (xlogy(m - c, 1 - rate) if model == "binomial" else 0)

    llr = fit(c, m) + fit(total - c, everyone - m) - fit(total, everyone)
    return np.where(c * everyone > total * m, llr, 0)


def random_map(seed, n):
    """Make a map with islands, empty regions, tied distances and very uneven risks."""
    rng = np.random.default_rng(seed)
    xy = rng.integers(0, 7, (n, 2)).astype(float)
    reach = np.hypot(*(xy[:, None] - xy).T) * rng.uniform(0.5, 1.5, (n, n))
    links = np.triu(reach < rng.uniform(2, 4), 1)
    people = rng.integers(1, rng.choice([4, 30, 500]), n) * (rng.random(n) > 0.1)
    people[:2] += 1
    risk = rng.choice([0.03, 0.2, 0.6]) * rng.lognormal(0, rng.choice([0.1, 0.5, 1.5]), n)
    return xy, rng.binomial(people, risk.clip(0, 1)), people, links | links.T


@pytest.fixture(scope="session")
def brute():
    return SimpleNamespace(windows=all_windows, ratios=ratios, random_map=random_map)
