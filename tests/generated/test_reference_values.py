"""Each shipped module against the high-precision references."""

import pytest

from densym.codegen import load_module, measure_accuracy
from densym.derivations.catalog import CATALOG


@pytest.mark.parametrize("density", CATALOG.values(), ids=CATALOG)
def test_centre_and_both_tails(density):
    accuracy = measure_accuracy(density, load_module(density), points=2, seed=1)
    assert accuracy.warnings == []
    assert accuracy.ill_conditioned == 0
