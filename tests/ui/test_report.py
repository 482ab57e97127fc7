"""The report: what it says, that it stands alone, and that users' words stay text."""

import io
import re
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from eegkit import Recording, Span, cli, pipeline, simulate, ui
from eegkit.pipeline import Settings
from eegkit.studies.recipes import RECIPES
from eegkit.ui._report import methods

FS = 128
TIMES = np.arange(60 * FS) / FS
X = simulate.eeg(60, FS) / 20 + 20 * np.sin(2 * np.pi * 10 * TIMES) * (TIMES >= 30)
TAGS = "html meta title style main h1 h2 h3 p strong ul li div table caption tr th td pre"


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data.strip() + " "


def report(recording, settings=None):
    ui.write_report(recording, file := io.BytesIO(), settings)
    return Page(file.getvalue())


@pytest.mark.slow
@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
def test_hostile_names_stay_text_and_nothing_is_fetched():
    name, channel = '"><script>alert(1)</script>$\\frac$.edf', "<img src=x onerror=a>$^$"
    states = ["</td></pre><b>&amp;$\\x$", "_眼{0}' onload='a"]
    rec = Recording(X, FS, [channel], name=name, notes=["<iframe src=//a>\udcff\u202e"])
    stretches = [(name, 0, 30, states[0], "<i>"), (name, 30, None, states[1], "<i>")]
    page = report(rec, Settings(stretches=stretches, channels=[channel]))
    assert {tag for tag, _ in page.tags} <= {*TAGS.split(), "figure", "figcaption", "img"}
    names = {name for _, attributes in page.tags for name in attributes}
    assert names == {"lang", "name", "content", "charset", "http-equiv", "alt", "src"}
    images = [attributes["src"] for tag, attributes in page.tags if tag == "img"]
    assert [source[:22] for source in images] == ["data:image/png;base64,"] * 3
    for words in name, channel, *states, "<iframe src=//a>":
        assert words in page.text


@pytest.mark.slow
def test_it_gives_the_known_answers_and_the_settings_that_were_used():
    labels = [Span(0, 30, "open"), Span(30, 60, "shut"), Span(3, 4, "BAD_cough")]
    hum = 5 * np.sin(2 * np.pi * 60 * TIMES)
    rec = Recording([X + hum, np.zeros(len(X))], FS, ["Fp1", "Fp2"], "a", labels=labels)
    settings = Settings(
        low=1,
        high=100,
        blinks=False,
        channels="all",
        bad=[("a", 10, 12)],
        measures=["katz_fd", "sd"],
    )
    text = report(replace(rec, simulated=True), settings).text
    row = re.findall(r"(\S+) \(", text.partition("Fp1 shut 30 ")[2])[:6]
    assert [float(row[2]), float(row[5])] == pytest.approx([200, 10], rel=0.01), row
    for words in [
        "SIMULATED",
        "3.5 µV at 60 Hz",
        "Fp2 0.00 100.00 0.00",
        "No window of Fp2 could be measured",
        "2.0 s in all: 10 to 12 s",
        "the settings do not leave out: 1",
        "notch at 60 Hz in 1 of 2 channels; then by a fourth-order Butterworth high-pass at 1 Hz",
        "Katz 1988. Fractals",
        "Held out by block, the balanced accuracy is",
        f"numpy {np.__version__}",
    ]:
        assert words in text
    assert "blink" not in text.partition("Methods")[2].partition("Settings and")[0]
    assert "Higuchi" not in text
    assert Settings.from_json(text[text.index('{\n  "format') : text.rindex("}") + 1]) == settings


def test_every_citation_has_a_source_and_every_source_is_cited():
    done = [methods.Done("a", "b", 100, False, [], [], 0, 1, 0)]
    text = methods.paragraph(done, Settings(measures=pipeline.MEASURES), None)
    cited = {source for _, source in methods.MEASURES.values() if source} | {"Welch 1967"}
    assert len(methods.references(text)) == len(cited)
    assert {*cited, *methods.RECIPES.values(), "Pedregosa et al. 2011"} == set(methods.SOURCES)
    assert set(methods.RECIPES) == {recipe.study for recipe in RECIPES.values()}


def test_the_stack_marks_each_fault_in_its_own_lane_and_keeps_a_spike():
    data = np.tile(X, (2, 30))
    data[1, 10 * FS : 20 * FS], data[0, 1000 * FS] = np.nan, -500
    ui.stack(ax := Figure().subplots(), Recording(data, FS, name="a"), Settings(bad=[("a", 1, 2)]))
    lost, bad = (shading.get_paths()[0].get_extents() for shading in ax.collections)
    assert (list(lost.intervalx), list(lost.intervaly)) == ([10, 20], [-1.5, -0.5])
    assert list(bad.intervalx) == [1, 2]
    x, y = ax.lines[0].get_data()
    assert x[y.argmin()] == pytest.approx(1000, abs=0.1)


@pytest.mark.slow
def test_the_command_reports_what_failed_and_replaces_only_a_report(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    pipeline.write_edf(Recording([X, X[::-1], -X], FS, ["Fp1", "Fp2", "Cz"]).crop(0, 3), "a.edf")
    (tmp_path / "s.json").write_text('{"version": 1, "window": 1}')
    (tmp_path / "mine.html").write_text("<!doctype html>")
    run = (
        "features a.edf gone.edf --settings s.json --channels all --reference Cz -o f.csv --report"
    )
    assert [cli.main([*run.split(), name]) for name in ("mine.html", "a.edf", "f.csv")] == [2] * 3
    assert not (tmp_path / "f.csv").exists()
    assert [cli.main([*run.split(), "r.html"]) for _ in range(2)] == [1, 1]
    assert pd.read_csv("f.csv")["channel"].unique().tolist() == ["Fp1", "Fp2"]
    text = Page((tmp_path / "r.html").read_bytes()).text
    assert "Not in this report gone.edf:" in text
    assert "It was re-referenced to Cz." in text
    assert "No classifier was tested" in text
