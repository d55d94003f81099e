"""Molecules with sizes: the theory, the solvers, reading mixtures, and fits in the lab's units."""

import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import solutions
from helpers import DATA
from pytest import approx
from scipy.special import expit

import saftp
from saftp import SAFT, Mixture, ModelError, ModelWarning, Molecule, Solution
from saftp.fitting._curves import flory_huggins

STICKERS = json.loads((DATA / "stickers.json").read_text())
PAIR = Solution(
    {name: Molecule(**each) for name, each in STICKERS["molecules"].items()},
    STICKERS["bonds"],
    STICKERS["chi"],
)
LOOP = Solution({"p": Molecule({"A": 10}, 100), "rna": Molecule({"B": 50}, 1000)}, {"A-B": 6}, 0.4)


def test_reference_states_and_flash():
    for row in STICKERS["states"]:
        state = SAFT(PAIR).state(row["phi"])
        wanted = [row["f"], *row["mu"], row["pressure"]]
        assert [state.f, *state.mu, state.pressure] == approx(wanted, rel=1e-9, abs=0)
    row = STICKERS["flash"]
    split = saftp.flash(PAIR, row["phi"])
    assert split.phi == approx(np.array([row["dilute"], row["dense"]]), rel=1e-8, abs=0)
    assert split.method == "SAFT" and "SAFT" in repr(split) and not split.flags


def test_the_hessian_is_the_slope_of_mu():
    theory, phi = SAFT(PAIR), np.array([0.1, 0.02])
    slopes = [
        (theory.state(phi + h).mu - theory.state(phi - h).mu) / 2e-7 for h in 1e-7 * np.eye(2)
    ]
    assert theory.state(phi).hessian == approx(np.transpose(slopes), rel=1e-6)


@pytest.mark.parametrize("size", [1, 100, 10_000])
def test_without_stickers_it_is_flory_huggins(size):
    curve, critical = flory_huggins(size), (1 + size**-0.5) ** 2 / 2
    chain = Solution({"chain": Molecule(size=size)}, chi=0.3)
    assert saftp.critical_point(chain, "chi").value == approx(critical, rel=1e-7)
    for k in (5, 17):  # the second has a vapour below 1e-12
        (tie,) = saftp.binodal(chain.replace(chi=critical * (1 + curve.depth[k])))
        assert tie.phi[:, 0] == approx(expit(curve.logits[k]), rel=1e-7, abs=0)


def test_at_size_one_it_is_lattice_saft():
    lattice = SAFT(Mixture({"a": "AAAA"}, {"A-A": 3}))
    chain = Solution({"a": Molecule({"A": 4})}, {"A-A": np.log1p(np.expm1(3) / 4)})
    assert SAFT(chain).state(0.3).mu == approx(lattice.state(0.3).mu, rel=1e-12)
    assert saftp.binodal(chain)[0].phi == approx(saftp.binodal(lattice)[0].phi, rel=1e-9)


def test_the_gel_point_is_florys():
    chain = Solution({"a": Molecule({"A": 10}, 5000)}, {"A-A": 8})
    bound = 1 / 9
    assert saftp.gel_point(chain).total == approx(500 * bound / (1 - bound) ** 2 / np.expm1(8))


def test_diagrams_agree_with_flashes():
    diagram = saftp.phase_diagram(LOOP, values=[1, 1.06], ratio=[1, 2])
    assert diagram.critical.value == approx(saftp.critical_point(LOOP, ratio=[1, 2]).value)
    for line, counts in zip(diagram.cloud_curves, ([1, 2], [2, 1]), strict=True):
        sides = [line.compositions[0, 0] * side for side in (0.999, 1.001)]
        assert [len(saftp.flash(LOOP, phi)) for phi in sides] == counts
    triangle = saftp.ternary_diagram(LOOP, cells=12)
    tie = triangle.binodal[len(triangle.binodal) // 2]
    phases = saftp.flash(LOOP, tie.phi.mean(axis=0)).phi
    assert np.sort(phases, axis=0) == approx(np.sort(tie.phi, axis=0), rel=1e-6)
    assert len(triangle.plait_points) == 2 and not diagram.flags


@pytest.mark.slow
@pytest.mark.parametrize("solution", [PAIR, LOOP, PAIR._only(["long"])])
@pytest.mark.parametrize("vary", ["temperature", "chi"])
def test_default_diagrams_are_whole(solution, vary):
    diagram = saftp.phase_diagram(solution, vary)
    assert diagram.critical and not diagram.flags and not diagram.missing


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: Molecule({"A": -1}), "from 0 to"),
        (lambda: Molecule(["A"]), "map kinds to counts"),
        (lambda: Molecule(size=0.5), "size must be from 1"),
        (lambda: Solution({"a": "AAAA"}), "names to Molecules"),
        (lambda: Solution(PAIR.molecules, {"A-C": 1}), r"stickers are \['A', 'B'\]"),
        (lambda: saftp.Kikuchi(PAIR), "only SAFT"),
        (lambda: saftp.mc.simulate(PAIR), "only SAFT"),
        (lambda: saftp.exact.state(PAIR, -3), "only SAFT"),
        (lambda: saftp.flash(PAIR, [0.1, 0.1], method="simulation"), "SAFT has no such"),
        (lambda: saftp.flash(PAIR, [0.5, 0.5]), "needs some solvent"),
    ],
)
def test_bad_models_are_named(call, message):
    with pytest.raises(ModelError, match=message):
        call()


def read(text, tmp_path, **options):
    (path := tmp_path / "table.csv").write_text(text.replace(" / ", "\n"), "utf-8")
    return saftp.read_binodal(path, **options)


def test_a_mixture_is_read_with_gaps_units_and_errors(tmp_path):
    data = read(
        "T (°C),LAF-1 total (mM),total RNA (nM),dilute LAF-1 (µM),SD,RNA dense (µM)"
        " / 4,0.1,50,12,2,3 / 8,,0,20,,",
        tmp_path,
    )
    assert (data.molecules, data.units) == (("LAF-1", "RNA"), ("mM", "mM"))
    assert data.total == approx(np.array([[0.1, 5e-5], [np.nan, 0]]), nan_ok=True)
    assert data.dilute[:, 0] == approx([0.012, 0.02]) and data.dilute_error[0, 0] == approx(0.002)
    assert data.dense[:, 1] == approx([0.003, 0]) and data.temperature == approx([277.15, 281.15])
    again = saftp.read_binodal(data.to_frame())
    assert again.to_frame().equals(data.to_frame())


@pytest.mark.parametrize(
    "text",
    [
        "a (µM),b (µM),result / 1,5,clear / 1,9,clear / 2,5,clear / 2,9,Droplets",
        "a (µM),b (µM),droplets / 1,5,0 / 1,9,0 / 2,5,0 / 2,9,1",
        "a (µM);b (µM);LLPS / 1;5;- / 1;9;- / 2;5;- / 2;9;+",
        "a (µM),b (µM),phase separated / 1,5,no / 1,9,no / 2,5,no / 2,9,yes",
        "a (µM) \\ b (µM),5,9 / 1,clear,clear / 2,clear,droplets",
    ],
)
def test_grids_are_read(text, tmp_path):
    data = read(text, tmp_path)
    assert data.outcome.tolist() == [0, 0, 0, 1] and data.molecules == ("a", "b")
    assert data.total.tolist() == [[1, 5], [1, 9], [2, 5], [2, 9]]


def test_conditions_and_mutants_are_read(tmp_path):
    text = "name,pH,c (µM),phase / WT,5,1,dilute / WT,6,2,dilute / WT,7,900,dense / m,5,4,dilute"
    one, both = (read(text, tmp_path, sample=name) for name in ("WT", "all"))
    assert one.conditions["pH"].tolist() == [5, 6, 7] and one.dense[2, 0] == 900
    assert both.molecules == ("WT", "m") and both.dilute[3].tolist() == [0, 4]
    with pytest.raises(ModelError, match="'WT', 'm'"):
        read(text, tmp_path)
    two = read("T (K),PEG (%),Csat (µM) / 280,0,9 / 280,5,2", tmp_path, conditions=["PEG"])
    assert two.conditions["PEG"].tolist() == [0, 5] and two.condition_units == {"PEG": "%"}
    with pytest.warns(ModelWarning, match="'maybe' is neither"):
        read("a (µM),b (µM),result / 1,5,clear / 2,5,maybe / 2,9,droplets", tmp_path)


@pytest.fixture(scope="module")
def table():
    return solutions.mixture_table()


@pytest.fixture(scope="module")
def fit(table):
    model = Solution(solutions.PAIR, dict.fromkeys(solutions.BONDS, 1))
    return saftp.fit(solutions.noisy(table, 0), model)


@pytest.mark.parametrize(
    "dropped",
    ["none", *(pytest.param(c, marks=pytest.mark.slow) for c in ("total", "dense", "dilute l"))],
)
def test_exact_data_give_their_parameters(table, dropped):
    kept = table[[column for column in table if not column.startswith(dropped)]]
    kept = kept[kept.filter(regex="dilute|dense").sum(axis=1) > 0]
    data = saftp.read_binodal(kept, molecules=[*solutions.PAIR])
    found = saftp.fit(data, Solution(solutions.PAIR, dict.fromkeys(solutions.BONDS, 0)))
    truth = solutions.BONDS | {"chi": solutions.CHI, "scale": 1310, "enthalpy": solutions.ENTHALPY}
    assert found.parameters == approx(truth, rel=1e-3) and not found.flags


def test_a_fit_answers_in_lab_units(fit):
    found = fit.flash(12, {"long": 1.0, "short": "80 µM"}, "°C")
    truth = 1310 * saftp.flash(solutions.pair_at(285.15), np.ones(2) / 1310).phi
    assert (np.abs(found.concentration - truth) < 3 * found.error).all() and not found.flags
    molar = fit.flash(285.15, {"long": 1.0, "short": 1.0}, to="µM").concentration
    assert molar == approx(1e6 * found.concentration / [21_000, 12_500])
    assert "extrapolated" in fit.flash(310, {"long": 9}).flags[0]
    assert len(fit.flash(285, {"long": 0.001})) == 1 and fit.plot().has_data()


def test_a_client_has_its_kd_and_its_predictions_agree(fit):
    both = fit.with_client("c", size=40, valence=3, kd="10 mM", binds="B")
    solution, sites = both.solution_at(285), 1310 / np.mean([21_000 / 214, 12_500 / 131])
    state = SAFT(solution).state([0, 1e-9, 1e-9])
    free = [19e-9 / 131 * sites, 3e-9 / 40 * sites]
    assert np.prod(free) / (state.bonding.per_site["B-c"] * sites) == approx(0.01, rel=1e-4)
    trace, small = both.partition("c", 285, molecule="short"), {"short": 1, "c": "1 pM"}
    assert both.flash(285, small).partition["c"] == approx(trace.value, rel=1e-4)
    onset = both.saturation(285, {"c": ["0 µM", "20 µM"]}, molecule="short")
    alone = fit.predict(285, molecule="short")
    assert (onset.value[0], onset.error[0]) == approx((alone.dilute, alone.dilute_error), rel=1e-3)
    sides = [{"short": onset.value[1] * side, "c": "20 µM"} for side in (0.99, 1.01)]
    assert [len(both.flash(285, amounts)) for amounts in sides] == [1, 2]
    gel = both.gel_line(285, molecule="short")
    assert gel.value == approx(1310 * saftp.gel_point(solution, [0, 1, 0]).total) and gel.error > 0


@pytest.mark.slow
def test_the_next_measurement_helps_as_much_as_it_says():
    table, model = solutions.salt_table(), Solution(solutions.ONE, {"Y-Y": 1})
    table["dilute error (%)"], table["dense error (%)"] = 10, 5
    first = saftp.fit(saftp.read_binodal(table[:9]), model, forms={"NaCl": "sqrt"})
    plan = first.what_next("enthalpy", 1)
    t, salt, phase = (plan.at[name][0] for name in ("temperature", "NaCl", "phase"))
    value = 1310 * saftp.binodal(solutions.salted(t, salt))[0].phi[int(phase == "dense"), 0]
    new = {"T (K)": t, "NaCl (mM)": salt, f"{phase} (mg/mL)": value}
    table.loc[99] = table.loc[0] * [1, 1, np.nan, np.nan, 1, 1]
    table.loc[99, [*new]] = [*new.values()]
    second = saftp.fit(
        saftp.read_binodal(table.loc[[*range(9), 99]]), model, forms={"NaCl": "sqrt"}
    )
    assert second.errors["enthalpy"] == approx(plan.value[0], rel=0.05)
    assert plan.value[0] < 0.85 * first.errors["enthalpy"]


def test_a_salt_series_finds_its_form_without_a_temperature():
    table = solutions.salt_table()
    data = saftp.read_binodal(table[table["T (K)"] == 290].drop(columns="T (K)"))
    found = saftp.fit(data, Solution(solutions.ONE, {"Y-Y": 1}))
    (tie,) = saftp.binodal(solutions.salted(290, 200))
    assert found.forms == {"NaCl": "sqrt"} and not found.flags
    assert found.predict(conditions={"NaCl": "0.2 M"}).dilute == approx(1310 * tie.phi[0, 0], 1e-4)
    assert "extrapolated: NaCl" in found.predict(conditions={"nacl": 900}).flags[0]


@pytest.mark.slow
def test_dilute_points_alone_predict_no_dense_phase():
    table = solutions.salt_table().drop(columns="dense (mg/mL)")
    found = saftp.fit(solutions.noisy(table, 0), Solution(solutions.ONE, {"Y-Y": 1}))
    there = found.predict(285, conditions={"NaCl": 200})
    truth = 1310 * saftp.binodal(solutions.salted(285, 200))[0].phi[0, 0]
    assert abs(there.dilute - truth) < 3 * there.dilute_error and np.isnan(there.dense)
    assert not there.flags and found.flash(285, 20, conditions={"NaCl": 200}).flags


@pytest.mark.slow
def test_mutants_predict_one_that_was_left_out():
    def mutant(f, y):
        return Molecule({"F": f, "Y": y}, 131)

    def arms(molecule, t):
        warming, bonds = 8 * (298.15 / t - 1), {"F-F": 3.5, "F-Y": 3.8, "Y-Y": 4}
        one = Solution({"m": molecule}, {k: e + warming for k, e in bonds.items()}, 0.48)
        return 1310 * saftp.binodal(one)[0].phi[:, 0]

    series = {f"{f}F{y}Y": mutant(f, y) for f, y in ((12, 7), (0, 19), (19, 0), (8, 7))}
    headings = ["T (K)", "dilute (mg/mL)", "dense (mg/mL)"]
    data = {
        name: saftp.read_binodal(
            pd.DataFrame([[t, *arms(m, t)] for t in (277, 288)], None, headings)
        )
        for name, m in series.items()
    }
    found = saftp.fit(data, Solution(series, {"F-F": 1, "F-Y": 1, "Y-Y": 1}))
    new = found.predict(283, molecule=mutant(3, 13))
    assert [new.dilute, new.dense] == approx(arms(mutant(3, 13), 283), rel=1e-3)
    with pytest.raises(ModelError, match="which molecule"):
        found.predict(283)


@pytest.mark.slow
def test_a_grid_finds_its_bond():
    loop, amounts = LOOP.replace({"A-B": 6.5}), np.geomspace(0.03, 30, 7)
    rows = [
        [a, b, ["clear", "droplets"][len(saftp.flash(loop, np.divide([a, b], 1310))) - 1]]
        for a in amounts
        for b in amounts
    ]
    data = saftp.read_binodal(pd.DataFrame(rows, columns=["p (mg/mL)", "RNA (mg/mL)", "result"]))
    found = saftp.fit(data, LOOP.replace({"A-B": 1}), fixed={"chi": 0.4})
    assert abs(found.parameters["A-B"] - 6.5) < 2 * found.errors["A-B"] < 0.3 and not found.flags
    assert found.plot().has_data()


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["mixture", "salt"])
def test_intervals_hold_the_truth(kind):
    found = solutions.scores(kind, 40)  # chance moves one share by 0.07, and by 0.035
    assert (found.select_dtypes(float).abs() < 1).mean().between(0.47, 0.89).all()
    assert found.filter(like="95").mean().min() > 0.84 and found.flagged.mean() < 0.1


def test_a_fit_that_is_contradicted_says_so(table):
    data = saftp.read_binodal(table)
    found = saftp.fit(data, Solution(solutions.PAIR, solutions.BONDS, 0.2), free=[])
    assert any("contradict" in flag or "one phase" in flag for flag in found.flags)
    assert found.predict(283).flags


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda f: f.flash(285, {"other": 1}), "no molecule 'other'"),
        (lambda f: f.flash(285, {"long": "a lot"}), "such as '80 µM'"),
        (lambda f: f.flash(285, {"long": 2000}), "denser than pure"),
        (lambda f: f.predict(12), "kelvin"),
        (lambda f: f.predict(), "give the temperature"),
        (lambda f: f.predict(285, conditions={"pH": 7}), "conditions must map"),
        (lambda f: f.with_client("c", 10, 2, kd=5), "molar"),
        (lambda f: f.what_next("scale"), "target must be"),
        (lambda f: saftp.fit(f.data, f.model, free=["A-C"]), "no parameter 'A-C'"),
        (lambda f: saftp.fit(f.data, f.model, free=["chi"], fixed={"chi": 1}), "both free"),
        (lambda f: saftp.fit(f.data, LOOP), "name them alike"),
        (lambda f: saftp.fit(f.data, saftp.stick()), "need a saftp.Solution"),
        (lambda f: saftp.fit(replace(f.data, units=("µM", "µM")), PAIR), "needs its mass"),
    ],
)
def test_bad_questions_are_named(fit, call, message):
    with pytest.raises(ModelError, match=message):
        call(fit)


def test_names_stay_text(fit):
    client = fit.with_client("=c$x$", 10, 2, "1 mM")
    found = client.saturation(285, {"=c$x$": ["1 µM", "2 µM"]})
    found.to_csv(file := io.StringIO())
    assert "'=c$x$" in file.getvalue() and found.plot().get_xlabel().startswith(r"=c\$x\$")


def test_another_method_warns_of_a_fitted_particle():
    mixture = saftp.fit(saftp.fitting.example_data(), SAFT(saftp.stick())).mixture_at(290)
    assert saftp.binodal(SAFT(mixture)) and mixture == Mixture(*mixture.__reduce__()[1])
    for solve in (saftp.Kikuchi, saftp.binodal):
        with pytest.warns(ModelWarning, match="fitted by SAFT, so by"):
            solve(mixture.replace(temperature=2))


@pytest.mark.slow
def test_a_cubic_fit_has_a_tension_and_keeps_its_curve(monkeypatch):
    from saftp.fitting import _tabulation

    gas, data = (
        Mixture({"ball": "......"}, contact=1, lattice="cubic"),
        saftp.fitting.example_data(),
    )
    first = saftp.fit(data, gas)
    (tie,), sites = saftp.binodal(first.mixture_at(300)), first.parameters["scale"] / 12 * 6.022e23
    tension = first.tension(300, mass=12_000)
    assert tension.value == approx(tie.tension * 4.142e-15 * sites ** (2 / 3), rel=1e-3)
    for cached in (_tabulation._true_top, _tabulation._true_tie):
        cached.cache_clear()
    monkeypatch.setattr(_tabulation, "front_door", None)
    assert saftp.fit(data, gas).parameters == first.parameters


def test_a_forgotten_size_is_named():
    with pytest.warns(saftp.ModelWarning, match="not in kDa"):
        Molecule({"F": 19}, size=131, mass=12.5)
    with pytest.warns(saftp.ModelWarning, match="27 stickers, but size=1"):
        saftp.Molecule({"Y": 27})
