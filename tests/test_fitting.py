"""Fits of data whose true parameters are known."""

import numpy as np
import pandas as pd
import pytest
from fit_errors import CASES, GAS, SCALE, TOP, coverage, noisy, onsager
from pytest import approx
from scipy import stats

import saftp
from saftp import SAFT, Mixture, ModelError, ModelWarning, NoCriticalPoint

slow = pytest.mark.slow
TEE = Mixture({"tee": "AAA..."}, {"A-A": 2}, 0.5, lattice="cubic")


def exact(**options):
    return noisy(np.random.default_rng(0), noise=0, **options)


def curve_of(theory):
    top = saftp.critical_point(theory).value
    return lambda depth: (
        np.reshape(
            [saftp.binodal(theory.replace(temperature=top / (1 + t)))[0].phi for t in depth],
            (-1, 2),
        ).T
    )


@pytest.mark.parametrize("k", [0.7, 5, -3])
def test_exact_data_give_their_parameters_and_their_particle(k):
    fit = saftp.fit(exact(k=k), GAS)
    assert [*fit.parameters.values()] == approx([TOP, k, SCALE], rel=2e-3) and not fit.flags
    t = TOP / (1 + 0.2 / k)
    here, phi = fit.predict(t), onsager(np.array([0.2]))[:, 0]
    assert [here.dilute, here.dense] == approx(SCALE * phi, rel=2e-3)
    assert fit.predict(t - 273.15, "°C").dense == approx(here.dense)
    assert fit.mixture_at(t).contact == approx(1.2 * 2 * np.arcsinh(1), rel=1e-3)
    assert fit.to_phi(here.dilute) == approx(phi[0], rel=2e-3)
    assert fit.to_concentration(fit.to_phi([0, 10, 400])) == approx([0, 10, 400])
    beyond = fit.predict([t, TOP + 5 * np.sign(k)]).to_frame()
    assert beyond.status[0] == "ok" and "one phase" in beyond.status[1] and beyond.dense.isna()[1]


@pytest.mark.parametrize(
    "case, count",
    [(next(iter(CASES)), 30), *(pytest.param(c, 300, marks=slow) for c in CASES)],
)
def test_intervals_hold_the_truth_as_often_as_they_claim(case, count):
    near, within, flagged = coverage(case, count)
    for shares, claimed in ((near, 0.6827), (within, 0.95)):
        low, high = stats.binom.interval(0.999, count, claimed)
        assert (low <= shares * count).all() and (shares * count <= high).all()
    assert flagged <= stats.binom.ppf(0.999, count, 0.005) / count


def test_mole_fractions_and_cloud_points_alone():
    depth = np.geomspace(1e-3, 0.3, 8)
    phi = onsager(depth).ravel()
    x, t = 3 * phi / (3 * phi + 1 - phi), np.tile(TOP / (1 + depth), 2)
    data = saftp.read_binodal(pd.DataFrame({"cloud point (K)": t, "mole fraction": x}))
    fit = saftp.fit(data, GAS)
    assert [*fit.parameters.values()] == approx([TOP, 1, 3], rel=3e-3) and fit.cloud_rms < 0.05


def test_a_ratio_is_found_or_flagged():
    theory = SAFT(TEE.replace(contact=0.3))
    data = exact(curve=curve_of(theory))
    fit = saftp.fit(data, SAFT(TEE), ratio=("contact", "A-A"))
    assert fit.parameters["ratio"] == approx(0.15, rel=0.03)
    (tie,), here = saftp.binodal(SAFT(fit.mixture_at(290))), fit.predict(290)
    assert fit.to_concentration(tie.phi[:, 0]) == approx([here.dilute, here.dense], rel=0.01)
    rough = noisy(np.random.default_rng(0), curve=curve_of(theory), nearest=0.25)
    fit = saftp.fit(rough, SAFT(TEE), ratio="contact/A-A")
    assert np.isnan(fit.parameters["ratio"]) and "ratio" in fit.flags[0]
    assert "ratio = not fixed" in repr(fit) and fit.flags[0] in fit.predict(280).flags
    with pytest.warns(ModelWarning, match="not fixed"):
        fit.mixture_at(280)


def test_the_dilute_arm_alone_needs_a_scale():
    data = saftp.fitting.example_data()
    data = data.where(data.branch == "dilute")
    assert "scale" in saftp.fit(data, SAFT(TEE)).flags[0]
    fit = saftp.fit(data, SAFT(TEE), fixed={"scale": 700})
    assert fit.parameters["scale"] == approx(700) and "not fixed" not in repr(fit)
    assert list(fit.correlations) == ["critical_temperature", "enthalpy_ratio"]


def test_a_wrong_model_leaves_a_trend_and_loses():
    data = noisy(np.random.default_rng(0), curve=curve_of(SAFT(TEE)), noise=0.1)
    ranked = saftp.fit_layouts(data, SAFT(TEE), ["AAAAAA", "AAA...", "A....."])
    assert ranked.names[0] == "AAA..." and not ranked[0].flags and ranked.spread > 0
    assert "trend" in ranked["AAAAAA"].flags[0] and ranked.plot().has_data()
    assert ranked.to_frame().method.tolist()[-1] == "Flory–Huggins"


def test_a_misplaced_decimal_point_is_named():
    table = noisy(np.random.default_rng(0)).to_frame()
    table.loc[4, "concentration (mg/mL)"] *= 10
    assert (
        "an outlier: check the dilute point in row 6"
        in saftp.fit(saftp.read_binodal(table), GAS).flags
    )


def test_flory_huggins_finds_its_own_data():
    fit = saftp.fit(saftp.fitting.example_data(), SAFT(TEE)).flory_huggins
    *quoted, _ = fit.intervals(0.99).values()
    for (low, high), true in zip(quoted, (325, 3, 700), strict=True):
        assert low < true < high
    assert fit.flags == ("not fixed by the data: chain_length",)


def test_samples_share_what_is_asked(tmp_path):
    rng, tops = np.random.default_rng(0), {"wild type": 320, "mutant": 300}
    series = {name: noisy(rng, top=top) for name, top in tops.items()}
    fits = saftp.fit(series, GAS, shared=["scale", "enthalpy_ratio"])
    assert fits[0].parameters["enthalpy_ratio"] == fits[1].parameters["enthalpy_ratio"]
    assert fits[0].errors["scale"] < saftp.fit(series["wild type"], GAS).errors["scale"]
    for name, top in tops.items():
        assert (
            abs(fits[name].critical_temperature - top) < 3 * fits[name].critical_temperature_error
        )
    fits.save(tmp_path / "fits")
    again = saftp.load(tmp_path / "fits")
    assert again.to_frame().equals(fits.to_frame())
    assert again[1].predict(280).dense == fits[1].predict(280).dense


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda d: saftp.fit("data.csv", GAS), "read_binodal"),
        (lambda d: saftp.fit(d, "AAA."), "expected a Mixture"),
        (lambda d: saftp.fit(d, saftp.isomers()), "one particle type"),
        (lambda d: saftp.fit(d.where(np.arange(18) < 3), GAS), "3 points are too few"),
        (lambda d: saftp.fit(d.where(d.temperature > 316), GAS), "two temperatures"),
        (lambda d: saftp.fit(d, GAS, ratio="contact"), "two couplings"),
        (lambda d: saftp.fit(d, GAS, fixed={"Tc": 300}), "a key of fixed"),
        (lambda d: saftp.fit(d, GAS).predict(25), "in kelvin"),
        (lambda d: saftp.fit(d, GAS).to_phi(600), "from 0 to 500"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ModelError, match=message):
        call(exact())


def test_a_particle_that_does_not_condense():
    with pytest.raises(NoCriticalPoint):
        saftp.fit(exact(), SAFT(Mixture({"a": "A..."}, {"A-A": 1})))


@slow
def test_the_cubic_lattice_gas_gives_its_top():
    def talapov(depth):
        t = depth / (1 + depth)
        m = t**0.32694109 * (1.6919045 - 0.34357731 * t**0.50842026 - 0.42572366 * t)
        return (1 + np.outer([-1, 1], m)) / 2

    gas = Mixture({"ball": "......"}, contact=1, lattice="cubic")
    shape = {"k": 1, "curve": talapov, "nearest": 1 / 0.98 - 1, "noise": 0.25}
    fits = [saftp.fit(noisy(np.random.default_rng(seed), **shape), gas) for seed in range(20)]
    misses = np.array([fit.critical_temperature / TOP - 1 for fit in fits])
    errors = np.array([fit.critical_temperature_error / TOP for fit in fits])
    rms, rms_z = (np.sqrt(np.mean(each**2)) for each in (misses, misses / errors))
    assert rms < 0.002 and abs(misses.mean()) < 3 * rms / len(fits) ** 0.5 and 0.5 < rms_z < 1.5


@slow
def test_water_gives_its_critical_temperature():
    from iapws import IAPWS97

    t = np.linspace(150, 320, 18) + 273.15
    arms = {f"{b} (g/L)": [IAPWS97(T=v, x=x).rho for v in t] for x, b in enumerate(("liq", "vap"))}
    fit = saftp.fit(saftp.read_binodal(pd.DataFrame({"T (K)": t} | arms)), TEE, ("contact", "A-A"))
    assert fit.critical_temperature == approx(647.096, rel=0.02)


def with_rows(data, *rows):
    extra = pd.DataFrame(rows, columns=["temperature (K)", "concentration (mg/mL)", "branch"])
    return saftp.read_binodal(pd.concat([data.to_frame().drop(columns="sample"), extra]))


@pytest.mark.parametrize("arms", [(250, 250), (240, 265)])
def test_a_row_at_the_top_counts_in_temperature(arms):
    rows = [(309.8, arms[0], "dilute"), (309.8, arms[1], "dense")]
    for seed in range(5):
        data = noisy(np.random.default_rng(seed), top=310, noise=0.6)
        fit = saftp.fit(with_rows(data, *rows), GAS)
        assert 0.05 < fit.critical_temperature_error < 0.3 and not fit.flags
        assert abs(fit.critical_temperature - 310) < 3 * fit.critical_temperature_error


def test_exact_data_with_their_critical_point_get_no_flag():
    fit = saftp.fit(with_rows(exact(), (TOP, 250, "dilute"), (TOP, 250, "dense")), GAS)
    assert fit.critical_temperature == approx(TOP, abs=0.05) and not fit.flags and fit.rms < 1e-3


@pytest.mark.parametrize("model", [SAFT(TEE), pytest.param(TEE, marks=slow)])
def test_cloud_points_that_contradict_the_arms_are_flagged(model):
    t = [4, 8, 12, 16, 20, 30, 4, 10, 14, 55, 60, 65]
    c = [0.03, 0.08, 0.19, 0.36, 0.8, 3.1, 440, 465, 400, 130, 140, 150]
    branch = ["dilute"] * 6 + ["dense"] * 3 + ["cloud"] * 3
    fit = saftp.fit(
        saftp.read_binodal(pd.DataFrame({"T (°C)": t, "c (mg/mL)": c, "branch": branch})), model
    )
    assert any("cloud points contradict the fit" in flag for flag in fit.flags)


def test_a_sample_with_too_few_points_is_missing():
    whole = noisy(np.random.default_rng(0))
    fits = saftp.fit({"whole": whole, "lone": whole.where(np.arange(18) == 0)}, GAS)
    assert fits.names == ("whole",) and "two temperatures" in fits.missing["lone"]
    assert fits.to_frame()["sample"].tolist() == ["whole", "lone"] and fits.plot().has_data()


def test_every_measured_point_has_a_density():
    data = with_rows(noisy(np.random.default_rng(0)), (280, 520, "dense"))
    with pytest.warns(ModelWarning, match="counts as full"):
        phi = saftp.fit(data, GAS).to_phi(data.concentration)
    assert phi.max() == approx(1) and phi.min() > 0


def test_all_parameters_may_be_held(tmp_path):
    true = {"critical_temperature": TOP, "enthalpy_ratio": 2, "scale": SCALE}
    data = noisy(np.random.default_rng(0))
    fit = saftp.fit(data, GAS, fixed=true)
    assert fit.parameters == approx(true) and not fit.flags and 0.01 < fit.rms < 0.05
    assert fit.predict(300).dense_error == 0 and fit.plot().has_data() and "held" in repr(fit)
    fit.save(tmp_path / "fit")
    assert saftp.load(tmp_path / "fit").to_frame().equals(fit.to_frame())
    assert "contradict" in str(
        saftp.fit(data, GAS, fixed=true | {"critical_temperature": 335}).flags
    )


def test_many_samples_have_their_own_colours_and_a_legend_beside_them():
    rng = np.random.default_rng(0)
    series = {f"variant {k}": noisy(rng, top=300 + k) for k in range(38)}
    ax = saftp.fit(series, GAS, fixed={"enthalpy_ratio": 2, "scale": SCALE}).plot()
    ax.figure.draw_without_rendering()
    box = ax.get_legend().get_window_extent()
    assert len({str(line.get_color()) for line in ax.lines}) == 38
    assert ax.bbox.x1 <= box.x0 < box.x1 <= ax.figure.bbox.x1 and box.y0 >= 0


def test_cloud_points_far_below_the_arms_do_not_win_in_silence():
    t, c = [280, 290, 300, 310] * 2 + [270, 272], [2, 5, 12, 30, 400, 380, 350, 310, 100, 150]
    branch = ["dilute"] * 4 + ["dense"] * 4 + ["cloud"] * 2
    data = saftp.read_binodal(pd.DataFrame({"T (K)": t, "c (mg/mL)": c, "branch": branch}))
    assert "contradict" in str(saftp.fit(data, GAS).flags)
