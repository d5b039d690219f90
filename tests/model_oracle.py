"""The other models and options, as plainly as they can be written. Imports nothing of aw_frames."""

import math
from collections import Counter
from itertools import combinations, product

from oracle import AMINO_ACIDS, CODES, count, reverse_complement, strands_of


class Counted:
    """Every word of some rows, by the phase of its start."""

    def __init__(self, rows, alphabet, longest, first_phase=0, **options):
        self.alphabet, self.both = alphabet, options.get("strand") == "both"
        self.strands, self.phased = (
            strands_of(rows, alphabet, **options),
            [Counter() for _ in range(3)],
        )
        self.all = count(self.strands, longest)
        self.all[()] = sum(number for word, number in self.all.items() if len(word) == 1)
        for letters, is_circular in self.strands:
            for start, length in product(
                range(len(letters)), range(min(longest, len(letters)) + 1)
            ):
                word = (letters * (1 + is_circular))[start : start + length]
                if len(word) == length and None not in word and letters[start] is not None:
                    self.phased[(start + first_phase) % 3][tuple(word)] += 1
        present = sorted(word[0] for word in self.all if len(word) == 1)
        self.letters = {"dna": "ACGT", "protein": AMINO_ACIDS}.get(alphabet, present)

    def family(self, pattern):
        return list(product(*(CODES[x] if self.alphabet == "dna" else [x] for x in pattern)))

    def of(self, pattern, phase=None):
        """Count a pattern in which None is any letter."""
        counts = self.all if phase is None else self.phased[phase % 3]
        allowed = [x if x is None else CODES[x] if self.alphabet == "dna" else [x] for x in pattern]
        if all(x and len(x) == 1 for x in allowed):
            return counts[tuple(pattern)]
        return sum(
            number
            for word, number in counts.items()
            if len(word) == len(allowed)
            and all(map(lambda a, x: a is None or x in a, allowed, word))
        )

    def markov(self, word, m):
        steps = [self.all[word[at : at + m + 1]] for at in range(len(word) - m)]
        inner = [self.all[word[at : at + m]] for at in range(1, len(word) - m)]
        return math.prod(steps) / math.prod(inner) if all(steps) else 0.0

    def covariance(self, one, other, m):
        k, big_n, both = len(one), self.all, self.markov(one, m) * self.markov(other, m)
        if not both:
            return 0.0
        total = self.markov(one, m) * (one == other)
        for shift, (first, second) in product(range(1, k - m), ((one, other), (other, one))):
            if first[shift:] == second[:-shift]:
                total += self.markov(first + second[-shift:], m)
        n, n2 = (
            Counter(w[at : at + size] for at in range(k - m) for size in (m, m + 1))
            for w in (one, other)
        )
        bracket = sum((1 if len(u) == m else -1) * n[u] * n2[u] / big_n[u] for u in n)
        a, a2 = one[:m], other[:m]
        return total + both * (bracket + ((a == a2) - n2[a]) / big_n[a] - n[a2] / big_n[a2])

    def variance(self, pattern, m):
        words = self.family(pattern)
        others = words + [tuple(reverse_complement(word)) for word in words if self.both]
        return sum(self.covariance(one, other, m) for one in words for other in others)

    def clumping(self, word, m):
        periods = [p for p in range(1, len(word)) if p <= len(word) - m and word[p:] == word[:-p]]
        principal = [p for p in periods if p == periods[0] or p % periods[0]]
        return sum(self.markov(word[: m + p], m) / self.all[word[:m]] for p in principal)

    def subword_estimate(self, word, model):
        places = [at for at, x in enumerate(word) if not (x == "N" and self.alphabet == "dna")]

        def blanked(number):
            for kept in combinations(places, len(places) - number):
                yield (
                    [word[at] if at in kept else None for at in range(kept[0], kept[-1] + 1)]
                    if kept
                    else []
                )

        if model == "pevzner":
            ones, twos = (math.prod(map(self.of, blanked(number))) for number in (1, 2))
            size = len(places)
            return ones and ones ** (2 / size) / twos ** (2 / size / (size - 1))
        expected = self.of([None] * len(word))
        for number in range(1, len(places)):
            for pattern in blanked(number):
                if not self.of(pattern):
                    return 0.0
                expected *= (self.of(pattern) / self.of([None] * len(pattern))) ** (
                    1 if number % 2 else -1
                )
        return expected

    def expected(self, word, model, phase):
        if model in ("karlin", "pevzner"):
            return self.subword_estimate(word, model)
        if model == "maximal":
            later = None if phase is None else phase + 1
            infix = self.of(word[1:-1], later)
            return infix and self.of(word[:-1], phase) * self.of(word[1:], later) / infix
        if model > len(word) - 2:
            return self.of(word)
        return sum(self.markov(spelling, model) for spelling in self.family(word))


def analyse(
    verb,
    rows,
    alphabet,
    *,
    k=None,
    rho=None,
    words=None,
    model="maximal",
    phase=None,
    only=None,
    **options,
):
    """Return {word: (f, E, std)} for rows that are counted together."""
    lengths = {k} if isinstance(k, int) else range(k[0], k[1] + 1) if isinstance(k, tuple) else k
    counted = Counted(rows, alphabet, max(map(len, words)) if words else max(lengths), **options)
    later, found = None if phase is None else phase + 1, {}
    if not counted.strands:
        return found
    is_listed = (
        verb == "score" or phase is not None or (model != "maximal" and verb != "minimal_absent")
    )
    longest = max(len(row) + (not is_circular) for row, is_circular in counted.strands)
    every = words or (
        w for n in lengths if is_listed or n <= longest for w in product(counted.letters, repeat=n)
    )
    for word in map(tuple, every):
        mirror, f = tuple(reverse_complement(word)), counted.of(word, phase)
        if (only == "palindromes" and word != mirror) or (only == "canonical" and word > mirror):
            continue
        if verb == "minimal_absent" and (
            f or not counted.of(word[:-1], phase) or not counted.of(word[1:], later)
        ):
            continue
        expected = counted.expected(word, model, phase)
        std = (f - expected) / max(math.sqrt(expected), 1)
        if rho is None or (std <= rho if rho < 0 else std >= rho):
            found[word] = (f, expected, std)
    return found


def clumped_tails(f, expected, clumping):
    """Return the lower and upper compound Poisson tail, summed over the number of clumps."""
    mean = (1 - clumping) * expected

    def probability(n):
        ways = (
            math.exp(c * math.log(mean) - mean - math.lgamma(c + 1))
            * math.comb(n - 1, c - 1)
            * (1 - clumping) ** c
            * clumping ** (n - c)
            for c in range(1, n + 1)
        )
        return sum(ways) if n else math.exp(-mean)

    return sum(map(probability, range(f + 1))), sum(map(probability, range(f, f + 150)))
