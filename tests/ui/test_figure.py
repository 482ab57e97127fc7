"""What the page can ask of a figure: held axes, zoom, pins, ties, numbers and scripts."""

import io
import json

import fresh
import lessons
import numpy as np
import pandas as pd
import pytest
from PIL import Image
from talk import ask, nodes

from eegkit import InputError, ui
from eegkit.ui._explorer.series import Series

TIME = np.arange(1000) / 100


def waves(axes, gain, person, start, shape):
    x = gain * person * {"sine": 1, "small": 0.8, "tiny": 0.01}[shape] * np.sin(TIME)
    ui.trace(axes[0], x, 100, start, label="=Wave")
    ui.trace(axes[1], np.cos(TIME), 100, start)
    axes[2].plot(np.arange(50), np.arange(50))
    return f"Gain {gain}"


@pytest.fixture
def explorer():
    return ui.explore(
        waves,
        alt="",
        panels=3,
        source="SIMULATED",
        gain=ui.Slider("Gain", 2, 1, 9),
        person=ui.Slider("Person", 1, 1, 9, refit=True),
        start=ui.Slider("Start", 0, 0, 9),
        shape=ui.Choice("Shape", ["sine", "small", "tiny"]),
    )


def put(explorer, **values):
    return ask(explorer.widget, 1, "set", [(f"{explorer._key}.{k}", v) for k, v in values.items()])


def about(explorer):
    return json.loads(explorer.widget.picture["about"])


def limits(explorer, along):
    return [tuple(np.round(panel[along]["limits"], 2)) for panel in about(explorer)["panels"]]


def table(explorer):
    _, size = ask(explorer.widget, "toolbar", "make", "CSV")
    pieces = [ask(explorer.widget, "toolbar", "piece", at) for at in range(0, size, 2**21)]
    return pd.read_csv(io.BytesIO(b"".join(pieces)))


def test_axes_hold_for_a_parameter_and_refit_for_other_data_or_on_request(explorer):
    for values, top, overflows in (
        ({"gain": 1}, 2.2, False),
        ({"gain": 8}, 2.2, True),
        ({"person": 2}, 17.6, False),
        ({"shape": "small"}, 17.6, False),
        ({"shape": "tiny"}, 0.18, False),
        ({"gain": 4}, 0.18, False),
    ):
        put(explorer, **values)
        assert (limits(explorer, "y")[0][1], about(explorer)["overflows"]) == (top, overflows)
    ask(explorer.widget, "toolbar", "refit")
    assert limits(explorer, "y")[0][1] == 0.09


def test_a_zoom_moves_linked_panels_and_lasts_until_the_stretch_changes(explorer):
    whole = limits(explorer, "x")
    ask(explorer.widget, "figure", "zoom", [(1, 2, 4)])
    put(explorer, gain=3)
    assert limits(explorer, "x") == [(2, 4), (2, 4), whole[2]]
    assert table(explorer).query("panel == 1")["x"].agg(["min", "max"]).tolist() == [1.99, 4]
    ask(explorer.widget, "figure", "zoom", [(0, 9, 12)])
    assert limits(explorer, "x")[0] == (7, 10)
    put(explorer, start=1)
    assert limits(explorer, "x")[0] == (1, 11)
    for nonsense in (9, 0, 1), (0, 3, 2), (0, 1, float("inf")):
        with pytest.raises(InputError, match="no such stretch"):
            ask(explorer.widget, "figure", "zoom", [nonsense])


def test_hours_keep_their_spike_and_a_zoom_shows_the_samples_without_plotting_again():
    x, plots = np.random.default_rng(0).normal(size=2 * 3600 * 128), []
    x[500_001], x[7:900] = 99, np.nan
    explorer = ui.explore(lambda ax: plots.append(ui.trace(ax, x, 128)), alt="")
    line = explorer._canvas.figure.axes[0].lines[0]
    assert len(line.get_ydata()) < 6000
    assert np.nanmax(line.get_ydata()) == 99
    assert np.isnan(line.get_ydata()).any()
    assert 99 in np.frombuffer(explorer.widget.picture["numbers"], "<f4")
    ask(explorer.widget, "figure", "zoom", [(0, 3900, 3910)])
    assert np.array_equal(line.get_ydata(), x[3900 * 128 - 1 : 3910 * 128 + 1])
    assert len(plots) == 1


@pytest.mark.parametrize("length", [1000, 1001, 4567])
def test_an_envelope_has_every_columns_extremes(length):
    y = np.random.default_rng(length).normal(size=length)
    _, kept = Series("line", "", "", np.arange(length), y).envelope(0, length, 100)
    blocks = np.split(y, range(length // 100, length, length // 100))
    assert set(kept) == {y[0], y[-1], *map(np.min, blocks), *map(np.max, blocks)}


def test_a_pin_keeps_changed_curves_with_their_caption_and_the_csv_stays_text(explorer):
    ask(explorer.widget, "toolbar", "pin", True)
    put(explorer, gain=1)
    assert [len(ax.lines) for ax in explorer._canvas.figure.axes] == [2, 1, 1]
    assert "Gain: 2" in explorer._note.value
    assert "Gain 2" in explorer._note.value
    saved = table(explorer)
    assert saved.groupby("series")["y"].max()[["'=Wave", "'=Wave (pinned)"]].round().tolist() == [
        1,
        2,
    ]
    assert set(saved["data"]) == {"SIMULATED"}
    ask(explorer.widget, "toolbar", "pin", False)
    assert [len(ax.lines) for ax in explorer._canvas.figure.axes] == [1, 1, 1]


def test_the_csv_has_bars_points_grids_and_spans():
    def plot(axes):
        axes[0].barh([0, 1], [3, 4], label="bars")
        axes[0].set_yticks([0, 1], ["a", "b"])
        axes[1].scatter([1, 2], [5, 6], label="points")
        ui.shade(axes[1], [(1.2, 1.4)], "span")
        axes[2].imshow([[1, 2], [3, 4]])

    saved = table(ui.explore(plot, alt="", panels=3)).set_index("series")
    assert saved.loc["bars", ["x", "y name"]].to_numpy().tolist() == [[3, "a"], [4, "b"]]
    assert saved.loc["points", "y"].tolist() == [5, 6]
    assert saved.loc["span", "x"].tolist() == [1.2, 1.4]
    assert saved.loc["grid 1", ["x", "y", "value"]].to_numpy()[2].tolist() == [0, 1, 3]


def test_several_values_cost_one_picture_and_are_each_checked():
    seen = []
    explorer = ui.explore(
        lambda ax, n, k, on: seen.append((n, k, on)),
        alt="",
        n=ui.Slider("N", 0.1, 0.1, 0.75, 0.1),
        k=ui.Slider("K", 1, values=[1, 10, 10, 100]),
        on=ui.Switch("On", when=lambda k: k > 1),
    )
    assert put(explorer, on="true", n="9", k="40") == ""
    assert seen == [(0.1, 1, False), (0.7, 10, True)]
    refused = put(explorer, n="nan", k=[1], on="maybe", other=1)
    assert refused.count("must be a number") == 2
    assert "no setting" in refused
    assert len(seen) == 2
    assert len(explorer.controls["k"].widget.options) == 3


def test_an_explorer_that_another_has_changed_waits_until_it_is_seen():
    shared, seen = ui.Slider("N", 0, 0, 9), []
    first, second = (
        ui.explore(lambda ax, n, name=name: seen.append((name, n)), alt=name, n=shared)
        for name in ("first", "second")
    )
    put(first, n=1)
    assert seen[2:] == [("first", 1)]
    assert any(node.get("pending") for node in nodes(second.widget).values())
    ask(second.widget, "figure", "draw")
    assert seen[3:] == [("second", 1)]


def test_a_phone_gets_stacked_panels_at_its_own_density():
    def plot(axes):
        for ax in axes:
            ax.plot([1, 2], label="A rather long name for a curve")
            ax.set_title("A title that is far too long for the width of a telephone")
            ui.legend(ax)

    explorer = ui.explore(plot, alt="", panels="AB")
    ask(explorer.widget, "figure", "draw", size="narrow")
    upper, lower = (panel["box"] for panel in about(explorer)["panels"])
    assert (upper[0], upper[1] > lower[3]) == (lower[0], True)
    assert Image.open(io.BytesIO(explorer.image.value)).width == 960
    figure = explorer._canvas.figure
    assert figure.get_tightbbox().x1 <= figure.get_figwidth()


def test_a_tie_to_no_control_is_the_authors_slip():
    with pytest.raises(TypeError, match="no control 'level'"):
        ui.explore(lambda ax: ui.drag(ax, "level"), alt="")
    with pytest.raises(InputError, match="as many values"):
        ui.pick(None, [1, 2], None, n=[1])


def test_a_shown_control_is_an_ordinary_widget_and_the_rest_open_no_line():
    import ipywidgets

    explorer = ui.explore(lambda ax, n: n, alt="", n=ui.Slider("N", 0, 0, 9))
    slider = explorer.controls["n"].widget
    assert slider.comm is explorer.widget.comm is None
    ipywidgets.VBox([slider, explorer.widget])
    assert None not in (slider.comm, explorer.widget.comm)


@pytest.mark.slow
def test_a_script_takes_just_what_its_figure_needs():
    cells = [
        "import numpy as np\nfrom eegkit import ui\nUNUSED = 1\nSCALE = 1\nWAYS = {}",
        "SCALE = SCALE * 3\nfor n in (1, 2):\n    WAYS[f'way {n}'] = lambda x, n=n: n * x",
        "def plot(ax, way, k):\n    UNUSED = way(np.arange(30))\n    ax.plot(k * SCALE * UNUSED)",
        "ui.explore(plot, alt='', way=ui.Choice('Way', WAYS, 'way 2'), k=ui.Slider('K', 2, 1, 3))",
    ]
    names = {"__name__": "__main__"}
    *_, explorer = (lessons.evaluate(cell, names, place) for place, cell in enumerate(cells))
    put(explorer, k=1)
    ask(explorer.widget, "figure", "zoom", [(0, 5, 9)])
    script = ask(explorer.widget, "toolbar", "script")
    assert "UNUSED = 1" not in script
    assert fresh.figure_of(script) == lessons.fingerprint(explorer._canvas.figure.axes)


@pytest.mark.parametrize(
    ("replies", "answer"), [({"a": "", "b": ""}, "c"), ({"a": ""}, "a"), ({"low": ""}, (1, 2))]
)
def test_a_question_that_cannot_be_answered_is_refused(replies, answer):
    with pytest.raises(InputError):
        ui.question("?", replies, answer, "")


def test_axes_and_zoom_hold_when_a_mosaic_is_stacked_for_a_phone():
    def plot(axes, gain):
        for size, ax in zip((1, 10, 100), axes, strict=True):
            ax.plot(size * TIME, size * gain * np.sin(TIME))

    explorer = ui.explore(plot, alt="", panels="AC;BC", gain=ui.Slider("Gain", 5, 1, 9))
    ask(explorer.widget, "figure", "zoom", [(1, 20, 30)])
    before = [(panel["x"], panel["y"]) for panel in about(explorer)["panels"]]
    ask(explorer.widget, 1, "set", [(f"{explorer._key}.gain", 1)], size="narrow")
    assert about(explorer)["size"] == "narrow"
    assert [(panel["x"], panel["y"]) for panel in about(explorer)["panels"]] == before
