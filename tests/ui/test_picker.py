"""The data picker: simulated data at once, public data by a button that says what it costs."""

import shutil

import loopback
import numpy as np
import pytest

from eegkit import Recording, ui
from eegkit._checks import InputError


@pytest.fixture
def mirror(shared, tmp_path, monkeypatch):
    monkeypatch.setenv("EEGKIT_DATA", str(tmp_path))
    loopback.cut_off(monkeypatch)
    with loopback.serve(shared / "data") as server:
        monkeypatch.setenv("EEGKIT_MIRROR", server.url)
        yield server


def buttons(picker):
    return [button for row in picker._rows.children for button in row.children[1].children]


def show(picker):
    return ui.explore(lambda ax, rec: f"Peak {rec.data.max():g}", alt="", rec=picker.recording())


def test_a_download_happens_only_on_request_and_replaces_the_stand_in(mirror):
    picker = ui.DataPicker("klados", "simulated_clean")
    explorer = show(picker)
    assert explorer.source.startswith("SIMULATED")
    (button,) = buttons(picker)
    assert "MB; licence: CC BY 4.0" in button.description
    assert not mirror.requests
    button.click()
    assert explorer.source.startswith("Data: klados")
    assert not buttons(picker)


def test_more_subjects_reach_an_explorer_that_had_some(mirror):
    import data_fetch
    from eegkit import datasets

    data_fetch.fetch("anaesthesia", data_fetch.DATASETS["anaesthesia"].subjects[:1])
    picker = ui.DataPicker("anaesthesia", "simulated_clean")
    count = ui.cached(lambda name: len(datasets.available(name)))
    explorer = ui.explore(lambda ax, name: count(name), alt="", name=picker.dataset())
    few = count("anaesthesia")
    buttons(picker)[0].click()
    assert few < len(datasets.available("anaesthesia"))
    assert f">{len(datasets.available('anaesthesia'))}<" in explorer.caption.value


def test_a_failed_download_says_why_and_can_be_tried_again(mirror):
    mirror.folder = None
    picker = ui.DataPicker("klados", "simulated_clean")
    explorer = show(picker)
    buttons(picker)[0].click()
    assert "Could not get" in picker._message.value
    assert explorer.source.startswith("SIMULATED")
    assert not buttons(picker)[0].disabled


def test_a_large_data_set_is_offered_in_part_too():
    few, whole = buttons(ui.DataPicker("sleep_telemetry", "simulated_clean"))
    assert "3 subjects" in few.description
    assert "GB" in whole.description


def test_an_upload_is_shown_at_once_and_so_is_its_correction():
    picker = ui.DataPicker("simulated_clean")
    explorer = show(picker)
    for peak in (1, 1000):
        picker._uploaded([Recording(np.full(100, peak), 100, name="$a_$.csv")])
        assert f"Peak {peak}<" in explorer.caption.value
        assert explorer.source == "Your file: $a_$.csv"
    picker._uploaded([])
    assert explorer.source.startswith("SIMULATED")


def test_a_lesson_must_have_a_stand_in():
    with pytest.raises(InputError, match="simulated"):
        ui.DataPicker("klados")


def test_a_download_with_one_whole_person_is_not_the_default_of_a_comparison(mirror, shared):
    import data_fetch
    from eegkit import learn

    folder = data_fetch.data_folder() / "eegmat"
    folder.mkdir()
    for name in ("00_1", "00_2", "01_2", "02_2", "03_2"):  # all that the first release fetched
        shutil.copy(shared / "data" / "eegmat" / f"Subject{name}.edf", folder)

    def spread(rec):
        epochs = rec.epochs(10)
        return {"onset": epochs.onsets, "label": epochs.labels, "sd": epochs.data[:, 0].std(1)}

    def compare(ax, name):
        learn.evaluate(learn.feature_table(name, spread), "lda", splits="loso")

    picker = ui.DataPicker("eegmat", "simulated_driving")
    explorer = ui.explore(compare, alt="", name=(choice := picker.dataset()))
    assert (choice.value, explorer.error) == ("simulated_driving", None)
    choice.widget.value = "eegmat"
    assert "python -m data_fetch eegmat" in explorer.message.value
    assert ui.DataPicker("eegmat", "simulated_clean").dataset().value == "eegmat"

    data_fetch.fetch("eegmat", ["01", "02"])
    choice.refresh()
    assert (choice.value, explorer.error) == ("eegmat", None)
