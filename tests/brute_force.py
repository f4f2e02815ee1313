"""The paper's definitions, written as plainly as possible and apart from the package."""

from collections import defaultdict
from itertools import combinations, product


def weights(q, d, count):
    found = []
    for _ in range(count):
        found.append(1 + (q - 1) * sum(found[-d:]))
    return found


def codes(q, d, n, m=None):
    """Return the words of each residue, in the order of their ranks."""
    w = weights(q, d, n + 1)
    by_residue = defaultdict(list)
    for backwards in product(range(q), repeat=n):
        word = backwards[::-1]
        by_residue[sum(w[i] * word[i] for i in range(n)) % (m or w[n])].append(word)
    return by_residue


def subwords(word, deletions):
    return set(combinations(word, len(word) - deletions))


def within(word, edits, q):
    """Return every word within `edits` insertions and deletions."""
    ball = {tuple(word)}
    for _ in range(edits):
        for x in list(ball):
            ball.update(x[:i] + x[i + 1 :] for i in range(len(x)))
            ball.update((*x[:i], s, *x[i:]) for i in range(len(x) + 1) for s in range(q))
    return ball
