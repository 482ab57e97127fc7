"""The explorer, its controls and its kept figure, without a browser."""

import io
import threading

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from eegkit import Recording, ui
from eegkit._checks import InputError
from eegkit.ui._explorer.canvas import Canvas


def line(ax, n):
    if n == 3:
        raise InputError("n must not be <3>.")
    ax.plot(np.arange(5) * n)
    return f"n is {n}"


def difference(*pngs):
    one, other = (np.asarray(Image.open(io.BytesIO(png))).astype(int) for png in pngs)
    return float(np.abs(one - other).mean())


def test_a_slider_redraws_and_reset_goes_back():
    explorer = ui.explore(line, alt="A line", n=ui.Slider("Slope", 1, 0, 9, unit="µV"))
    first, slider = bytes(explorer.image.value), explorer.controls["n"].widget
    assert slider.description == "Slope (µV)"
    slider.value = 2
    assert bytes(explorer.image.value) != first
    assert "n is 2" in explorer.caption.value
    explorer.reset()
    assert difference(explorer.image.value, first) < 0.05


def test_an_impossible_setting_is_a_sentence_and_the_page_lives_on():
    explorer = ui.explore(line, alt="A line", n=ui.Slider("n", 1, 0, 9))
    explorer.controls["n"].widget.value = 3
    assert "n must not be &lt;3&gt;." in explorer.message.value
    explorer.controls["n"].widget.value = 4
    assert (explorer.error, explorer.message.value) == (None, "")


def test_a_slip_in_the_plot_gives_its_author_the_traceback():
    with pytest.raises(AttributeError):
        ui.explore(lambda ax: ax.plto(), alt="Nothing")
    with pytest.raises(InputError, match="n must be a control"):
        ui.explore(line, alt="A line", n=2)


def test_the_last_of_many_quick_values_wins():
    drawn, inside, go_on = [], threading.Event(), threading.Event()

    def slow(ax, n):
        drawn.append(n)
        if n == 1:
            inside.set()
            go_on.wait(60)

    slider = ui.explore(slow, alt="", n=ui.Slider("n", 0, 0, 9)).controls["n"].widget
    mover = threading.Thread(target=setattr, args=(slider, "value", 1))
    mover.start()
    inside.wait(60)
    for slider.value in range(2, 10):
        pass
    go_on.set()
    mover.join()
    assert drawn == [0, 1, 9]


def test_slow_work_waits_for_its_button_and_shows_progress():
    seen = []

    def slow(ax, n):
        seen.append(explorer._progress.widget.value)
        return pd.DataFrame({"name": ["<b>"], "n": [n]})

    explorer = ui.explore(slow, alt="", button="Run", n=ui.Slider("n", 0, 0, 9))
    explorer.controls["n"].widget.value = 7
    assert not seen
    explorer.button.click()
    assert "<progress" in seen[0]
    assert "&lt;b&gt;" in explorer.caption.value
    assert explorer._progress.widget.value == ""


def test_controls_follow_earlier_ones():
    explorer = ui.explore(
        lambda ax, word, letter, place: f"{word} {letter} {place}",
        alt="",
        word=ui.Choice("Word", ["theta", "mu"]),
        letter=ui.Choice("Letter", lambda word: list(word)),
        place=ui.Slider("Place", 4, 0, lambda word: len(word)),
    )
    explorer.controls["word"].widget.value = "mu"
    assert "mu m 2" in explorer.caption.value


def test_the_copied_call_runs_and_gives_the_same_answer():
    def summary(axes, rec, gain, bands, on):
        return f"{rec.name} {gain} {bands} {on} {len(axes)}"

    explorer = ui.explore(
        summary,
        alt="",
        panels="AB",
        rec=ui.DataPicker("simulated_clean").recording(),
        gain=ui.Slider("Gain", 0.1, 0, 1, 0.1),
        bands=ui.Several("Bands", ["α", "β"], ["β"]),
        on=ui.Switch("On"),
    )
    explorer.controls["gain"].widget.value = 0.1 + 0.2
    exec(explorer.toolbar.code.replace("pyplot.show()", "pyplot.close()"), names := {})
    assert names["result"].endswith("0.3 ('β',) False 2")
    assert names["result"].replace("'", "&#x27;") in explorer.caption.value


def bars(ax):
    ax.bar(range(3), [3, 1, 2])
    ax.set_xticks(range(3), ["δ", "θ", "α"])
    ax.set(title="Bars", ylabel="Power")


def logarithmic(ax):
    ax.loglog([1, 10, 100], [5, 0.1, 7], label="One")
    ui.legend(ax)


def picture_with_bar(ax):
    ax.figure.colorbar(ax.imshow(np.eye(4)), ax=ax)


def shaded(ax):
    ui.trace(ax, np.sin(np.arange(200) / 5), 100, start=3)
    ui.shade(ax, [(3.5, 4)], "Blink")
    ax.set_title("Amber")
    ui.legend(ax)


def shaded_in_red(ax):
    ui.trace(ax, np.sin(np.arange(200) / 5), 100, start=3)
    ui.shade(ax, [(3.5, 4)], "Blink", "red")
    ax.set_title("Red")
    ui.legend(ax)


def gridded(ax):
    ax.plot([0, 2], [1, 3])
    ax.grid()
    ax.invert_yaxis()
    ax.tick_params(axis="x", labelrotation=40)
    ax.margins(0.3)


@pytest.mark.parametrize(
    "before", [bars, logarithmic, picture_with_bar, shaded, shaded_in_red, gridded]
)
@pytest.mark.parametrize("after", [bars, shaded, gridded])
def test_a_kept_figure_shows_nothing_of_the_picture_before(before, after):
    kept, fresh = Canvas(1, None), Canvas(1, None)
    for canvas, plots in ((kept, [after, after, before, after, after]), (fresh, [after])):
        for plot in plots:
            plot(canvas.blank())
            canvas.png = canvas.picture("Data")
    assert difference(kept.png, fresh.png) < 0.02


def test_cached_steps_go_by_content():
    calls = []

    @ui.cached
    def total(rec, scale):
        calls.append(scale)
        return rec.data.sum() * scale

    rec = Recording(np.ones(10), 100)
    assert total(rec, 2) == total(Recording(np.ones(10), 100), 2) == 20
    rec.data[0, 0] = 2
    assert (total(rec, 2), total(rec, 3), calls) == (22, 33, [2, 2, 3])


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda x: ..., "Your turn"),
        (lambda x: x[:1], "expected [2, 4], got [1]"),
        (lambda x: x / "a", "TypeError"),
        (lambda x: "2, 4", "Not yet"),
        (lambda x: 3, "should be a row of 2, and is one number"),
        (lambda x: -2 * x, "sign"),
        (lambda x: 2 * x + 1, "Every value is 1 too high"),
        (lambda x: 4 * x, "2 times"),
        (lambda x: x + 1, "at index 1"),
        (lambda x: x * np.nan, "NaN often"),
        (lambda x: x**2, "You squared it."),
        (lambda x: 2 * x, "Right"),
    ],
)
def test_an_exercise_says_what_is_amiss(attempt, words):
    slips = [([1, 4], "You squared it.")]
    verdict = ui.check(attempt, ui.case(np.array([1, 2]), gives=np.array([2, 4]), mistakes=slips))
    assert words in verdict.words
    assert verdict.passed == (words == "Right")
