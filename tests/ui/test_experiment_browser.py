"""The whole guided experiment through Chromium and a real server."""

import browser
import nbformat
from playwright.sync_api import expect

import eegkit

WAIT = {"timeout": browser.PATIENCE}
LESSON = """
from eegkit import ui
data = ui.DataPicker("simulated_clean", upload=True)
display(data, ui.Workbench(data).experiment())
"""
# Notes the pitch of every tone.
LISTEN = """
window.tones = [];
window.OscillatorNode = class extends OscillatorNode {
  constructor(audio, options) { super(audio, options); tones.push(options.frequency); }
};
"""
BY_HAND = "(select, value) => select.add(new Option(value, value, true, true))"
INKED = """canvas => canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height)
    .data.filter((blue, i, all) => i % 4 === 2 && blue > 150 && all[i - 2] < 30).length > 200"""


def test_from_connecting_to_the_download(page, tmp_path):
    cells = [nbformat.v4.new_markdown_cell("# Own"), nbformat.v4.new_code_cell(LESSON)]
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"voila": {"template": "eegkit"}})
    nbformat.write(notebook, tmp_path / "01_own.ipynb")
    page.add_init_script(LISTEN)
    with browser.serve("--lessons", tmp_path, env={"EEGKIT_CACHE": str(tmp_path / "c")}) as server:
        page.goto(f"{server.url}/voila/render/01_own.ipynb")
        browser.finished(page)
        expect(page.get_by_label("Signal from")).to_contain_text("A headband", **WAIT)
        page.get_by_label("Length").select_option("2")
        page.get_by_role("button", name="Connect").click()
        expect(page.locator(".eegkit-lab-source")).to_contain_text("SIMULATED", **WAIT)
        expect(page.locator(".eegkit-lab-contacts")).to_contain_text("Fp1: good", **WAIT)
        for canvas in page.locator(".eegkit-lab-charts canvas").element_handles():
            page.wait_for_function(INKED, arg=canvas)

        page.get_by_role("button", name="Start the cues").click()
        expect(page.locator(".eegkit-lab-cue")).to_contain_text("Eyes open", **WAIT)
        page.get_by_label("Speed").select_option("100")
        cards = page.locator(".eegkit-lab-cards")
        expect(cards).to_contain_text("Alpha at Fp1 (SIMULATED)", **WAIT)
        assert page.evaluate("tones")[:9] == [587, 330, 880, 1175, *[1500] * 5]  # open, shut, blink
        expect(cards).to_contain_text("of 10 cues")
        expect(cards).to_contain_text("of 4 held-out blocks")
        expect(page.locator(".eegkit-file")).to_contain_text("SIMULATED_experiment")
        with page.expect_download() as started:
            page.get_by_role("button", name="Download the recording").click()
        started.value.save_as(tmp_path / "got.edf")
        assert (page.outside, page.errors) == ([], [])

        # The same stored page through a proxy. Only the synthetic board is asked for.
        page.set_extra_http_headers({"X-Forwarded-For": "192.0.2.1"})
        page.reload()
        expect(page.locator(".eegkit-lab")).to_contain_text("only from the computer", **WAIT)
        expect(page.get_by_label("Signal from")).not_to_contain_text("A headband")
        assert page.locator(".eegkit-file").count() == 0
        page.get_by_label("Signal from").evaluate(BY_HAND, "headband")
        page.get_by_label("Board", exact=True).evaluate(BY_HAND, "synthetic")
        page.get_by_role("button", name="Connect").click()
        expect(page.locator(".eegkit-problem")).to_contain_text("only from the computer", **WAIT)
    rec = eegkit.read(tmp_path / "got.edf")
    assert (rec.duration, rec.simulated, rec.labels[1].label) == (170, True, "eyes closed")
