"""Prints the generating vector of src/integrate/tuning.hpp.

The rule with N = 2^m points k z / N misses the Fourier modes h with h·z ≡ 0 (mod N). Its mean
square error is their total power, for which the model is Π 1 / (1 + (h_d / BANDWIDTH)²). The
vector z grows by one binary digit at a time, and the best candidates so far are kept, so that it
is good for every m. The components for the spectrum, the masses and the detector follow one
by one, which is far cheaper.
"""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Candidate = tuple[float, tuple[int, ...]]

FIRST, LAST = 9, 26
BANDWIDTH = 2.0
# The last coordinate is Φ, on which only transverse beams depend.
STRENGTHS = (1, 1, 1, 1, 1, 0.1)
SEED = 1
# The further coordinates, the strength of all in that search, and its largest m.
FURTHER, FURTHER_STRENGTH, FURTHER_LAST = 14, 0.3, 22


def kernels(m: int) -> list[Array]:
    """For each coordinate, the Fourier sum of the model at k / N."""
    a = np.pi * BANDWIDTH
    full = a * np.cosh(a * (2 * np.arange(2**m) / 2**m - 1)) / np.sinh(a)
    return [full if strength == 1 else 1 + strength * (full - 1) for strength in STRENGTHS]


def extensions(z: tuple[int, ...], m: int, tables: list[Array]) -> list[Candidate]:
    """The mean square error of z with each choice of the m-th digits, but for that of z[0] = 1."""
    n = 2**m
    digits = [(c, c + n // 2) for c in z[1:]]
    sums = np.zeros((2,) * len(digits))
    for k in np.array_split(np.arange(n), max(1, n >> 14)):
        factors = [table[np.outer(pair, k) & (n - 1)] for table, pair in zip(tables[1:], digits)]
        front = np.einsum("k,ak,bk->abk", tables[0][k], *factors[:2])
        back = np.einsum("ak,bk,ck->abck", *factors[2:])
        sums += np.tensordot(front, back, (-1, -1))
    return [(total / n - 1, (1, *(pair[bit] for pair, bit in zip(digits, bits))))
            for bits, total in np.ndenumerate(sums)]


def search() -> tuple[int, ...]:
    starts = np.random.default_rng(SEED).integers(2**(FIRST - 2), size=(4000, len(STRENGTHS) - 1))
    best: list[Candidate] = [(0.0, (1, *(2 * int(c) + 1 for c in start))) for start in starts]
    for m in range(FIRST, LAST + 1):
        tables = kernels(m)
        # Earlier m count too, with fading weights.
        best = sorted((0.7 * score + np.log(error), longer)
                      for score, z in best for error, longer in extensions(z, m, tables))
        best = best[:max(1, min(4000, 2**23 >> m))]
    return best[0][1]


def next_component(z: tuple[int, ...]) -> int:
    """Its digits beyond FURTHER_LAST are random."""
    best = [(0.0, c) for c in range(1, 2**(FIRST - 1), 2)]
    for m in range(FIRST, FURTHER_LAST + 1):
        n, k = 2**m, np.arange(2**m)
        table = 1 + FURTHER_STRENGTH * (kernels(m)[0] - 1)
        earlier = np.ones(n)
        for c in z:
            earlier *= table[c * k & (n - 1)]
        best = sorted((0.7 * score + np.log(np.mean(earlier * table[c * k & (n - 1)]) - 1), c)
                      for score, short in best for c in (short, short + n // 2))
        best = best[:max(1, 2**21 >> m)]
    digits = int(np.random.default_rng(SEED + len(z)).integers(2**(LAST - FURTHER_LAST)))
    return best[0][1] + (digits << FURTHER_LAST)


def extended(z: tuple[int, ...]) -> tuple[int, ...]:
    for _ in range(FURTHER):
        z = (*z, next_component(z))
    return z


if __name__ == "__main__":
    print(extended(search()))
