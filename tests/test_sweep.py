"""A slice of the random sweep, and a mixture of many types."""

import answers
import numpy as np
import pytest
import sweep

from saftp import SAFTP, Mixture


@pytest.mark.parametrize("seed", range(24))
def test_slice_of_the_sweep(seed):
    assert sweep.check(seed) in sweep.GOOD


@pytest.mark.parametrize(
    "seed", [*range(40), 335, 483, 3632, 3826, pytest.param(7963, marks=pytest.mark.slow)]
)
def test_slice_of_the_answers(seed):
    question, outcome = answers.check(seed)
    assert not answers.is_fault(outcome), question


@pytest.mark.parametrize("lattice", ["honeycomb", "triangular", "cubic"])
@pytest.mark.parametrize("seed", range(1, 5))
def test_slice_of_the_answers_on_other_lattices(seed, lattice):
    question, outcome = answers.check(seed, lattice)
    assert not answers.is_fault(outcome), question


def test_twenty_copies_of_one_type():
    bonds, phi = {"A-B": 2.0, "C-C": 1.0}, np.linspace(0.01, 0.04, 20)
    many = SAFTP(Mixture({f"p{i}": "ABC." for i in range(20)}, bonds, 0.5)).state(phi)
    one = SAFTP(Mixture({"p": "ABC."}, bonds, 0.5)).state(phi.sum())
    assert many.mu == pytest.approx(one.mu + np.log(phi / phi.sum()), abs=1e-11)
    assert many.hessian == pytest.approx(one.hessian + np.diag(1 / phi) - 1 / phi.sum(), abs=1e-9)
    assert many.bonding.probability == pytest.approx(one.bonding.probability, abs=1e-12)
    assert many.plaquettes(5).fraction[0] == pytest.approx(one.plaquettes(1).fraction[0])
