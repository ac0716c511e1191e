import numpy as np
import pytest
from scipy import sparse


@pytest.fixture(scope="session")
def sids(reference):
    return reference("autocorrelation_nc_sids")


@pytest.fixture(scope="session")
def queen(sids):
    matrix = np.zeros((100, 100))
    matrix[tuple(np.transpose(sids["queen"]))] = 1
    matrix += matrix.T
    rows = matrix / matrix.sum(axis=1, keepdims=True)
    return {"binary": sparse.csr_array(matrix), "row_standardized": sparse.csr_matrix(rows)}


@pytest.fixture
def awkward():
    """Seven areas with unequal, one-way weights; the last is an island."""
    random = np.random.default_rng(3)
    weights = random.random((7, 7)) * (random.random((7, 7)) < 0.6) * (1 - np.eye(7))
    weights[6] = weights[:, 6] = 0
    return np.array([0.0, 1.0, 1.0, 2.5, 4.0, 9.0, 3.0]), weights
