"""Seeded models, and the plainest versions of the mathematics, to check the fast ones against."""

import numpy as np
from scipy import sparse

import pylefko as pl


def dense(matrix):
    return matrix.toarray() if sparse.issparse(matrix) else np.asarray(matrix)


def random_matrix(rng, size, fill=0.6):
    """Irreducible, with random zeros."""
    matrix = rng.random((size, size)) * (rng.random((size, size)) < fill) / size
    matrix[np.arange(1, size), np.arange(size - 1)] += 0.3
    matrix[0, -1] += 1.5
    return matrix


def yearly_model(patches=("a", "b", "c"), years=(2001, 2002, 2003), size=4, seed=0, noise=0.3, **options):
    rng = np.random.default_rng(seed)
    base = random_matrix(rng, size)
    means = {patch: base * rng.uniform(0.8, 1.2, base.shape) for patch in patches}
    mats = {
        (patch, year): means[patch] * rng.uniform(1 - noise, 1 + noise, base.shape)
        for patch in patches
        for year in years
    }
    return pl.create_lM(mats, **options)


def plain_root(matrix):
    return np.linalg.eigvals(dense(matrix)).real.max()


def plain_log_growth(matrices, years, start):
    logs, vector = [], start
    for year in years:
        vector = matrices[year] @ vector
        logs.append(np.log(vector.sum()))
        vector = vector / vector.sum()
    return np.array(logs)


def slopes(function, matrix, step=1e-6):
    """Central differences of ``function`` in each element."""
    found = np.zeros(matrix.shape)
    for index in np.ndindex(matrix.shape):
        nudge = np.zeros(matrix.shape)
        nudge[index] = step
        found[index] = (function(matrix + nudge) - function(matrix - nudge)) / (2 * step)
    return found
