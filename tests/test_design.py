"""Yields against closed forms, exact states and simulation; designs against the forward methods."""

import designs
import numpy as np
import pytest
from helpers import reference, slow_after
from pytest import approx

import saftp
from saftp import SAFT, Mixture, ModelError, NoDesign, Shape, design, yields

FACES = {"square": 4, "triangular": 6, "honeycomb": 3, "cubic": 6}


@pytest.mark.parametrize("row", reference("assembly", "yields"))
def test_reference_yields(row):
    found = yields(Mixture(row["particles"], row["bonds"]), row["phi_of_each"])
    shares = row["share_by_size"]
    assert found.by_size[: len(shares)] == approx(shares, abs=1e-4) and not found.flags


@pytest.mark.parametrize("lattice", FACES)
def test_dimers_have_their_closed_form(lattice):
    found = yields(
        Mixture({"p": "A".ljust(FACES[lattice], ".")}, {"A-A": 14}, lattice=lattice), 1e-6
    )
    strength = 1e-6 * np.exp(14) / FACES[lattice]
    assert found.by_size[0] == approx(2 / (1 + np.sqrt(1 + 4 * strength)), rel=1e-5)


@pytest.mark.parametrize("bond", [15, 23])  # the second has most particles beyond the largest size
def test_chains_have_florys_distribution(bond):
    found, strength = yields(Mixture({"p": "A.A."}, {"A-A": bond}), 1e-6), 1e-6 * np.exp(bond) / 2
    bound, n = 1 - 2 / (1 + np.sqrt(1 + 4 * strength)), np.arange(1, 13)
    assert found.by_size[:12] == approx(n * bound ** (n - 1) * (1 - bound) ** 2, rel=1e-3)
    assert found.fraction.sum() + found.pruned + found.beyond == approx(1) and not found.flags


@pytest.mark.parametrize(
    "lattice, counts",
    [
        ("honeycomb", [2, 3, 6, 14, 36, 94]),
        ("triangular", [1, 3, 11, 44, 186]),
        pytest.param("cubic", [1, 3, 15, 86, 534], marks=pytest.mark.slow),
    ],
)
def test_every_lattice_animal_is_found(lattice, counts):
    """The fixed polyiamonds, polyhexes and polycubes."""
    sticky = Mixture({"p": "A" * FACES[lattice]}, {"A-A": 0.01}, lattice=lattice)
    found = yields(sticky, 1e-5, len(counts))
    assert np.bincount(found.size, found.orientations)[1:].tolist() == counts


@pytest.mark.parametrize("lattice, phi, contact", [("square", 0.03, 0.5), ("honeycomb", 0.1, 0)])
def test_the_error_covers_the_density(lattice, phi, contact):
    dimers = Mixture({"p": "A".ljust(FACES[lattice], ".")}, {"A-A": 5}, contact, lattice=lattice)
    found, (truth,) = yields(dimers, phi), saftp.flash(dimers, phi).phases
    ideal = 1 - 2 / (1 + np.sqrt(1 + 4 * phi * np.exp(5 + contact) / FACES[lattice]))
    paired = 2 * truth.bonding.per_site["A-A"] / phi
    assert abs(found.by_size[1] - paired) < min(found.size_error[1], abs(ideal - paired) / 3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "mixture, phi, size",
    [
        (designs.tile(2, 4.5), 0.01, 80),
        (Mixture({"p": "AAA."}, {"A-A": 4}), 0.01, 100),
        (Mixture({"p": "AB...."}, {"A-B": 4}, lattice="triangular"), 0.02, 70),
        (Mixture({"p": "AA."}, {"A-A": 4}, lattice="honeycomb"), 0.03, 50),
        (Mixture({"p": "AAA..."}, {"A-A": 3.5}, lattice="cubic"), 0.01, 18),
    ],
)
def test_large_simulations_agree(mixture, phi, size):
    found, amounts = yields(mixture, phi), [phi] * len(mixture.names)
    run = saftp.mc.simulate(mixture, phi=amounts, size=size, sweeps=12_000, replicas=32).clusters()
    count = min(5, len(found.by_size))
    errors = np.hypot(run.error[:count], found.size_error[:count])
    assert np.abs((run.fraction[:count] - found.by_size[:count]) / errors).max() < 3.5


@pytest.mark.slow
def test_an_addressable_tile_of_25_types():
    """Its whole tile, its monomers and its tiles without one particle obey mass action."""
    found = yields(designs.tile(5, 9), 1e-5)
    whole = 25 * 4 * np.exp(40 * 9 + found.mu.sum()) / found.phi.sum()
    assert found.size[0] == 25 and found.fraction[0] == approx(whole, rel=5e-3) and not found.flags
    assert found.by_size[23] == approx(4 * whole * 24 / 25 * np.exp(-18 - found.mu[0]), rel=0.02)
    assert 0 < found.pruned < 1e-3 and yields(designs.tile(5, 9), 1e-5, 12).beyond > 0.8


@pytest.mark.slow
@pytest.mark.parametrize("bond, phi", [(2.5, 0.003), (2.5, 0.02), (5, 1e-5), (5, 1e-4)])
def test_a_bulk_phase_is_flagged_where_the_flash_has_one(bond, phi):
    gas = Mixture({"p": "AAAA"}, {"A-A": bond})
    assert any("bulk" in flag for flag in yields(gas, phi).flags) == (
        len(saftp.flash(gas, phi)) > 1
    )


def test_absent_types_and_forms():
    two = Mixture({"a": "A...", "b": "AAB."}, {"A-A": 9})
    found, alone = yields(two, {"a": 1e-4, "b": 0}), yields(two._only(["a"]), 1e-4)
    assert found.fraction == approx(alone.fraction) and not found.n[:, 1].any()
    forms = {"p": {"open": 2.0, "shut": 0.0}}
    found = yields(Mixture({"open": "A...", "shut": "...."}, {"A-A": 12}, forms=forms), 1e-5)
    strength = 1e-5 * 4 * np.exp(12 - 4) / (1 + 4 * np.exp(-2)) ** 2
    assert found.by_size[0] == approx(2 / (1 + np.sqrt(1 + 4 * strength)), rel=1e-4)


def test_curves_tables_and_galleries():
    found = yields(Mixture({"hook": "AB.."}, {"A-B": 9}), 1e-3)
    curve = found.curve("phi", [1e-6, 1e-3], Shape(["##", "##"]))
    assert curve.names[0] == "target" and curve.fraction[1, 0] == approx(found.fraction[0])
    assert list(found.to_frame())[:2] == ["size", "fraction"]
    assert found.gallery().has_data() and curve.plot().has_data()


FIRST = ["square", "ring", "cross", "honeycomb hexagon", "triangular hexagon", "kagome net"]


@pytest.mark.parametrize(
    "name", slow_after(len(FIRST), [*dict.fromkeys([*FIRST, *designs.GALLERY])])
)
def test_the_gallery(name, tmp_path):
    shape, types = designs.GALLERY[name]
    found, pasted = design(shape), {"saftp": saftp}
    exec(repr(found), pasted)
    assert pasted["mixture"] == found.mixture and pasted["phi"] == found.phi.tolist()
    assert len(found.phi) <= types and found.fraction >= 0.9 and not found.flags and found.rivals
    if shape.repeat:  # found again, without being offered
        split = saftp.flash(found.mixture.replace(crystals=()), found.phi)
        assert split.phi[-1].sum() == approx(
            len(shape) / abs(np.linalg.det(shape.repeat)), abs=0.01
        )
    else:
        assert yields(found.mixture, found.phi).fraction_of(shape).value >= 0.9
    found.save(tmp_path / "design")
    assert repr(saftp.load(tmp_path / "design")) == repr(found)


@pytest.mark.slow
def test_every_polyomino_of_up_to_six_cells():
    found = [design(shape) for shape in designs.polyominoes(6)]
    assert len(found) == 1 + 1 + 2 + 7 + 18 + 60
    assert all(each.fraction >= 0.9 and len(each.phi) <= 5 and not each.flags for each in found)


@pytest.mark.slow
def test_a_crystal_melts_and_a_square_forms():
    net = design(designs.GALLERY["kagome net"][0])
    assert (
        net.melting_curve([1, 3]).fraction[:, 0] == approx([1, 0], abs=0.01) and net.anneal().forms
    )
    cooled = design(designs.GALLERY["square"][0]).anneal()
    assert cooled.forms and abs(cooled.reached - cooled.expected) < 0.1


def test_limits_are_kept_or_named():
    letter = designs.GALLERY["letter F"][0]
    found = design(letter, strongest=20, phi=0.003)
    assert max(found.mixture.bonds.values()) <= 20 and found.phi.sum() == approx(0.003, rel=1e-3)
    with pytest.raises(NoDesign, match="above strongest=8"):
        design(letter, strongest=8)
    with pytest.raises(NoDesign, match="fewest that were found are 2"):
        design(designs.GALLERY["cross"][0], types=1)
    with pytest.raises(NoDesign, match="swivel"):
        design(Shape(["##.", ".##"], lattice="cubic"))


def test_a_mirror_image_is_another_shape():
    found = design(Shape(["##.", ".##"]))
    assert found.proof.fraction_of(Shape([".#", "##", "#."])).value == found.fraction
    assert found.proof.fraction_of(Shape([".##", "##."])).value == 0


def test_pictures_and_lists_agree():
    packed, spaced = [".##", "###", "##."], " # #\n# # #\n # #"
    hexagon = design(Shape(packed, lattice="triangular"))
    assert hexagon.proof.fraction_of(Shape(spaced, lattice="triangular")).value == hexagon.fraction
    assert Shape("#\n\n#", lattice="cubic") == Shape([(0, 0, 0), (1, 0, 0)], lattice="cubic")


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: Shape(["#.#"]), "2 pieces"),
        (lambda: Shape(["#.", ".#"]), "2 pieces"),
        (lambda: Shape(["##"], repeat=[(2, 0), (0, 2)]), "separate pieces"),
        (lambda: Shape(["..."]), "no particle"),
        (lambda: Shape([]), "rows of a picture"),
        (lambda: Shape(["#?"]), r"not '\?'"),
        (lambda: Shape([(0, 0), (0, 0)]), "given twice"),
        (lambda: Shape([(0, 0), (0.5, 0)]), "whole number"),
        (lambda: Shape([(0, 0)], lattice="cubic"), "3 whole numbers"),
        (lambda: Shape(["#"], repeat=[(1, 1), (2, 2)]), "span a cell"),
        (lambda: Shape(["#" * 41]), "past the limit of 40"),
        (lambda: yields(designs.tile(2, 5), 1e-4, most=65), "from 1 to 64"),
        (lambda: yields(Mixture({f"p{k}": "A..." for k in range(101)}), 1e-4), "limit of 100"),
        (lambda: yields(SAFT(saftp.stick()), 0.01), "expected a Mixture"),
        (lambda: saftp.design_phases(saftp.stick(), [[0.1], [0.5], [0.9]]), "no more can coexist"),
        (lambda: saftp.design_phases(saftp.stick(), [[0], [0.9]]), "not 0"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ModelError, match=message):
        call()


@pytest.mark.parametrize("method", [SAFT, pytest.param(lambda m: m, marks=pytest.mark.slow)])
def test_wished_for_phases_give_their_couplings(method):
    contacts = {"contact:a-a": 3.6, "contact:b-b": 3.2, "contact:a-b": 1.8}
    blank = Mixture({"a": "....", "b": "...."}, contact=0)
    wished = saftp.flash(method(blank.replace(contacts)), [0.2, 0.2]).phi
    found = saftp.design_phases(method(blank), wished[::-1], [*contacts])
    assert found.couplings == approx(contacts, abs=0.01) and len(wished) == 3 and not found.flags


def test_a_wish_that_cannot_be_met_says_so():
    gas = SAFT(Mixture({"ball": "...."}))
    assert "not met: the solvent in phase 2" in saftp.design_phases(gas, [[0.001], [0.4]]).flags[0]
    with pytest.raises(NoDesign, match="The nearest"):
        saftp.design_phases(SAFT(saftp.stick(1, 0)), [[0.01], [0.7]], ["A-A"])


def test_the_leading_yields_are_printed():
    found = saftp.yields(saftp.Mixture({"bent": "AA.."}, {"A-A": 8}), 0.001)
    assert "<array" not in repr(found) and f"more assemblies={len(found) - 4}" in repr(found)
