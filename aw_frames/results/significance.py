"""z-scores, and hypergeometric, normal and compound Poisson tails."""

import math

import numpy as np

from aw_frames.core.scoring import EVERY, OVERABUNDANT, TESTED_HIT
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.jit import helper, kernel, signed

_NEGLIGIBLE = 1e-17
_FAR, _LARGE = 35.0, 1e100


def z_scores(hits: Array, expected: Array, doubled: Array) -> Array:
    """Return z, or NaN where the variance is 0. ``doubled`` marks counts made of equal pairs."""
    f_infix, excess = hits["f_infix"].astype(np.float64), hits["f"] - expected
    with np.errstate(divide="ignore", invalid="ignore"):
        variance = expected * (f_infix - hits["f_prefix"]) * (f_infix - hits["f_suffix"])
        variance *= (1 + doubled) / f_infix**2
        if hits.dtype == TESTED_HIT:
            is_own = ~np.isnan(hits["variance"])
            excess = np.where(is_own, hits["excess"], excess)
            variance = np.where(is_own, hits["variance"], variance)
        return np.where(variance > 0, excess / np.sqrt(variance), np.nan)


def log10_normal_tails(z: Array, kind: int) -> Array:
    """Return log10 of the tail that the kind of search asks for; 0 where there is no z."""
    tails = np.empty(len(z))
    _fill_normal_tails(z, kind, tails)
    return tails


@helper
def _log_normal_tail(z: float) -> float:
    """Return log P(Z >= z), by an asymptotic series where the probability would underflow."""
    if z < _FAR:
        return math.log(math.erfc(z / math.sqrt(2.0)) / 2)
    series = 1 - (1 - (3 - 15 / z**2) / z**2) / z**2
    return -z * z / 2 + math.log(series / (z * math.sqrt(2 * math.pi)))


@helper
def _log10_of_tail(lower: float, upper: float, kind: int) -> float:
    tail = (
        min(lower, upper) + math.log(2.0)
        if kind == EVERY
        else upper
        if kind == OVERABUNDANT
        else lower
    )
    return min(tail, 0.0) / math.log(10.0)


@kernel
def _fill_normal_tails(z: Array, kind: int, tails: Array) -> None:
    for row in range(len(z)):
        tail = _log10_of_tail(_log_normal_tail(-z[row]), _log_normal_tail(z[row]), kind)
        tails[row] = 0.0 if math.isnan(z[row]) else tail


def log10_tails(hits: Array, kind: int, doubled: Array) -> Array:
    """Return log10 of the tail that the kind of search asks for, or NaN for impossible counts."""
    tails = np.empty(len(hits))
    _fill_tails(hits, kind, doubled, tails)
    return tails


@helper
def _log_choose(total: int, chosen: int) -> float:
    return math.lgamma(total + 1.0) - math.lgamma(chosen + 1.0) - math.lgamma(total - chosen + 1.0)


@helper
def _log_falling_tail(f: int, marked: int, drawn: int, total: int) -> float:
    """Return log P(X <= f) for f below the mean, where the terms fall away from f."""
    if f < max(0, marked + drawn - total):
        return -math.inf
    first = _log_choose(marked, f) + _log_choose(total - marked, drawn - f)
    term, terms = 1.0, 1.0
    while term > _NEGLIGIBLE * terms:
        term *= float(f) * (total - marked - drawn + f) / (float(marked - f + 1) * (drawn - f + 1))
        terms += term
        f -= 1
    return first - _log_choose(total, drawn) + math.log(terms)


@helper
def _log_lower_tail(f: int, marked: int, drawn: int, total: int) -> float:
    if f >= min(marked, drawn):
        return 0.0
    if float(f) * total <= float(marked) * drawn:
        return _log_falling_tail(f, marked, drawn, total)
    return math.log1p(-math.exp(_log_falling_tail(drawn - f - 1, total - marked, drawn, total)))


@kernel
def _fill_tails(hits: Array, kind: int, doubled: Array, tails: Array) -> None:
    for row in range(len(hits)):
        hit = hits[row]
        f, marked, drawn, total = hit["f"], hit["f_prefix"], hit["f_suffix"], hit["f_infix"]
        if doubled[row]:
            f, marked, drawn, total = f // 2, marked // 2, (drawn + 1) // 2, total // 2
        if f < marked + drawn - total:  # a word longer than a circle that holds its parts
            tails[row] = math.nan
            continue
        lower = upper = 0.0
        if kind != OVERABUNDANT:
            lower = _log_lower_tail(f, marked, drawn, total)
        if kind in (OVERABUNDANT, EVERY):
            upper = _log_lower_tail(drawn - f, total - marked, drawn, total)
        tails[row] = _log10_of_tail(lower, upper, kind)


def log10_clumped_tails(hits: Array, kind: int, doubled: Array) -> Array:
    """Return log10 of the compound Poisson tail that the kind of search asks for."""
    tails, share = np.empty(len(hits)), 1 + doubled
    _fill_clumped_tails(
        hits["f"] // share, hits["expected"] / share, hits["clumping"].copy(), kind, tails
    )
    return tails


@helper
def _log_clumped_tail(f: int, expected: float, clumping: float) -> float:
    """Return log P(X <= f) for f up to the mean, and else log P(X >= f), by Pólya and Aeppli.

    Terms are held relative to ``exp(scale)``, since they pass what a float can hold.
    """
    clumps = (1 - clumping) * expected
    scale, before, term, total, count = -clumps, 0.0, 1.0, 1.0 if f <= expected else 0.0, signed(0)
    while count < f or (f > expected and term > _NEGLIGIBLE * total):
        count += 1
        following = (2 * clumping * (count - 1) + clumps * (1 - clumping)) * term
        before, term = term, (following - clumping**2 * (count - 2) * before) / count
        total += term if f <= expected or count >= f else 0.0
        largest = max(term, before, total)
        if not 1 / _LARGE < largest < _LARGE:
            scale += math.log(largest)
            before, term, total = before / largest, term / largest, total / largest
    return scale + math.log(total)


@kernel
def _fill_clumped_tails(
    counts: Array, means: Array, clumpings: Array, kind: int, tails: Array
) -> None:
    for row in range(len(tails)):
        f, expected, clumping, tails[row] = counts[row], means[row], clumpings[row], 0.0
        if expected > 0 and clumping < 1:
            lower = upper = 0.0
            if kind != OVERABUNDANT:
                lower = _log_clumped_tail(f if f <= expected else f + 1, expected, clumping)
                lower = lower if f <= expected else math.log1p(-math.exp(lower))
            if kind in (OVERABUNDANT, EVERY) and f:
                upper = _log_clumped_tail(f if f > expected else f - 1, expected, clumping)
                upper = upper if f > expected else math.log1p(-math.exp(upper))
            tails[row] = _log10_of_tail(lower, upper, kind)
