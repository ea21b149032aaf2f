"""Pictures. The tests read what the figure holds, as it is saved."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from report.reading import BENT, DIPOLE, FED
from support import solve_text

import eemmom
from eemmom.report import PLOTS, plot

SWEEP = FED + "FR 0 5 0 0 280 10\n"


def picture(cards, kinds=(), image_format="png", frequency=None):
    models = plot.with_sphere(eemmom.parse(cards), frequency).models
    solved = [(model, list(eemmom.stream(model))) for model in models]
    results = [(model, solutions[0].segments, solutions) for model, solutions in solved]
    return plot.render(results, kinds, image_format, frequency)


@pytest.fixture
def panels(monkeypatch):
    """Gives the axes of a picture's panels, which it does not render."""
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))

    def draw(*arguments, **options):
        picture(*arguments, **options)
        return [axes for axes in figures[-1].axes if axes.get_title()]

    return draw


def first_words(axes):
    return [each.get_title().split()[0] for each in axes]


def test_every_kind_renders():
    cards = "CM $\\bad{$ title\nCE\n" + BENT + "FR 0 2 0 0 280 10\nEX 0 1 4 0 1\n"
    cards += "NE 0 4 1 4 -.3 .1 0 .2 0 .2\nEX 1 2 1 0 30 0 0 30\nXQ\n"
    assert picture(cards, PLOTS).startswith(b"\x89PNG")


@pytest.mark.parametrize(("image_format", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_one_deck_gives_the_same_bytes(image_format, start):
    first, second = (picture(SWEEP, ["vswr"], image_format) for _ in range(2))
    assert first.startswith(start)
    assert first == second


def test_the_default_is_all_that_apply(panels):
    fields = ["Current", "Elevation", "Azimuth", "Gain"]
    assert first_words(panels(FED)) == fields
    assert first_words(panels(SWEEP)) == [*fields, "Input", "VSWR", "Smith"]


@pytest.mark.parametrize(("kind", "card"), [("rcs", "EX 1"), ("near", "NE")])
def test_a_kind_with_nothing_to_draw_names_the_card_that_it_needs(kind, card):
    with pytest.raises(eemmom.InputError, match=card):
        picture(FED, [kind])


def test_a_cut_is_the_half_wave_dipoles_pattern(panels):
    axes, _ = panels(FED, ["cuts"])
    theta, level = axes.lines[0].get_data()
    lobes = np.abs(np.sin(theta)) > 0.3
    closed_form = 1.64 * (np.cos(np.pi / 2 * np.cos(theta[lobes])) / np.sin(theta[lobes])) ** 2
    assert np.ptp(theta) == pytest.approx(2 * np.pi)
    assert level[lobes] == pytest.approx(10 * np.log10(closed_form), abs=0.15)


def test_the_decks_own_cut_is_drawn_at_the_frequency_asked_for(panels):
    axes, _ = panels(SWEEP + "RP 0 1 3 1000 70 0 0 45\n", ["cuts"], frequency=288e6)
    assert axes.get_title() == "Azimuth at θ = 70°, 290 MHz"
    assert len(axes.lines[0].get_xdata()) == 361


def test_runs_of_one_frequency_each_make_a_sweep(panels):
    cards = FED + "".join(f"FR 0 1 0 0 {mhz}\nXQ\n" for mhz in (300, 280, 290))
    impedance, smith = panels(cards, ["impedance", "smith"])
    ohms = np.array([each.feeds.impedance[0] for each in solve_text(cards)])[[1, 2, 0]]
    assert impedance.lines[0].get_xdata() == pytest.approx([280, 290, 300])
    assert impedance.lines[1].get_ydata() == pytest.approx(ohms.imag)
    assert smith.lines[-3].get_xydata() @ [1, 1j] == pytest.approx((ohms - 50) / (ohms + 50))


def test_cross_sections_over_frequency_and_angle(panels):
    cards = DIPOLE + "EX 1 3 1 0 90 0 0 -20\nFR 0 3 0 0 280 10\n"
    sweep, monostatic, bistatic = panels(cards, ["rcs"])
    dbsm = 10 * np.log10([each.scattering.backward for each in solve_text(cards)]).reshape(3, 3)
    assert sweep.lines[0].get_ydata() == pytest.approx(dbsm[:, 0])
    assert monostatic.lines[0].get_ydata() == pytest.approx(dbsm[1, ::-1])
    assert dict(bistatic.lines[0].get_xydata())[90] == pytest.approx(dbsm[1, 0])


def test_a_volume_is_mapped_in_its_middle_plane(panels):
    (axes,) = panels(FED + "NE 0 5 3 4 .1 -.1 0 .1 .1 .1\n", ["near"])
    (plane,) = solve_text(FED + "NE 0 5 1 4 .1 0 0 .1 0 .1\n")[0].near_fields
    assert axes.get_title().endswith("y = 0 m")
    assert axes.collections[0].get_array().data == pytest.approx(plane.amplitude.reshape(4, 5))


def test_a_parked_wire_does_not_shrink_the_antenna(panels):
    cards = FED.replace("GE", "GW 2 1 500 0 0 500 0 .01 .0001\nGE") + "TL 1 6 2 1 50 .1\n"
    (axes,) = panels(cards, ["geometry"])
    assert np.ptp(axes.get_xlim()) < 1
