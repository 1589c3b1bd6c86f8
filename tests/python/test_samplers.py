"""Point sets and sweeps."""

import numpy as np
import pandas as pd
import pytest
from conftest import CORNELL, VEACH, program
from scipy.stats import qmc

import evenlight as el


def test_plain_sobol_points_and_the_discrepancies_are_scipys():
    points = el.points("sobol", 64, 5, scramble="none")
    assert np.array_equal(points, qmc.Sobol(5, scramble=False).random(64))
    for kind, method, power in ("l2_star", "L2-star", 1), ("centered", "CD", 2), ("wraparound", "WD", 2):
        assert el.discrepancy(points, kind) ** power == pytest.approx(qmc.discrepancy(points, method=method))
    measures = el.quality([0.125, 0.375, 0.625, 0.875])
    assert (measures["star_upper"], measures["t_value"]) == (0.125, 0)
    assert not np.array_equal(el.points("sz", 4, seed=1), el.points("sz", 4, seed=2))
    assert list(el.samplers()) == [line.split()[0] for line in program("samplers").stdout.splitlines()]


def test_a_sweep_has_the_programs_errors_and_takes_your_own_points(tmp_path):
    samplers = {"sobol": "sobol", "=mine<": lambda count: el.points("hammersley", count, 12)}
    result = el.sweep([VEACH, CORNELL], samplers, spp=[4, 16], runs=2, size=(32, 32))
    ours = pd.DataFrame(result.rows)
    assert list(ours.sampler) == ["sobol", "sobol", "=mine<", "=mine<"] * 2 and ours.relmse.dtype == float
    program("sweep", VEACH, CORNELL, "--samplers=sobol", "--spp=4,16", "--runs=2", "--size=32x32", "-o", "out")
    assert list(ours[ours.sampler == "sobol"].relmse) == pytest.approx(list(pd.read_csv("out/results.csv").relmse))
    assert {row["scenes"] for row in result.leaderboard} == {2} and "Leaderboard" in str(result)
    assert "=mine&lt;" in result.html and "<svg" not in result._repr_html_()
    assert [path.name for path in result.save_plot("{scene}.svg", ["time", "samples"])] == [
        "veach_mis.svg",
        "cornell.svg",
    ]
    assert "<image" in result.save_spectra("spectra.svg")[0].read_text("utf-8")
    result.save("saved")
    assert (tmp_path / "saved/index.html").read_text("utf-8") == result.html


def test_a_reference_sets_the_size_of_a_sweep():
    truth = el.render(CORNELL, size=(10, 7), spp=512, replicates=8)
    assert "10x7" in str(el.sweep(CORNELL, "halton", spp=2, reference=truth))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: el.points("sobol", 0), "count must be"),
        (lambda: el.points("sobol", 4, 10**6), "dimensions"),
        (lambda: el.points("sobol", 2**32 - 1, 1000), "at most"),
        (lambda: el.points("sobol", 4, scramble="mixed"), "scramble"),
        (lambda: el.discrepancy([[2.0]]), "outside"),
        (lambda: el.discrepancy([[0.5]], "star"), "kind"),
        (lambda: el.sweep([], "sobol"), "at least one scene"),
        (lambda: el.sweep(VEACH, ["sobol", "SOBOL"]), "named twice"),
        (lambda: el.sweep(VEACH, np.zeros((8, 2))), "too few for 16"),
        (lambda: el.sweep(VEACH, heuristics="best"), "heuristics"),
    ],
)
def test_bad_input_raises_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
