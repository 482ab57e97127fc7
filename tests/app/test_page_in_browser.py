"""A served page in Chromium: taking over from the rendering, links, phones, questions, faults."""

import io
import re

import browser
import demo
import hands
import pandas as pd
import pytest
from playwright.sync_api import expect
from visitor import Visitor

expect.set_options(timeout=browser.PATIENCE)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with browser.serve("--lessons", demo.write(tmp_path_factory.mktemp("demo"))) as started:
        sizes = lambda: Visitor(started.url, demo.NAME).settings["rendering"]  # noqa: E731
        browser.wait_until(lambda: "narrow" in str(sizes()), "every size is stored")
        started.lesson = f"{started.url}/voila/render/{demo.NAME}"
        yield started


def opened(page, url):
    page.goto(url)
    browser.finished(page)
    return page.locator(".eegkit").first


def test_nothing_moves_when_the_kernel_takes_over_and_an_early_move_counts(server, page):
    held = []
    page.route("**/eegkit/lessons/*", lambda route: held.append(route))
    page.goto(server.lesson)
    panel = page.locator(".eegkit").first
    expect(panel.locator(browser.PICTURE)).to_have_js_property("complete", True)
    boxes = "[...document.querySelectorAll('main > *, img')].map(e => e.getBoundingClientRect())"
    before = page.evaluate(f"JSON.stringify({boxes})")
    for _ in range(3):
        panel.get_by_role("slider", name="Gain").press("ArrowRight")
    expect(panel.locator(browser.PICTURE)).to_have_css("opacity", "0.4")  # it looks stale
    held[0].continue_()
    expect(panel.locator(".eegkit-caption")).to_have_text("8 0.0 1 a")
    assert page.evaluate(f"JSON.stringify({boxes})") == before


def test_a_link_restores_the_page_and_its_values_stay_text(server, page):
    panel = opened(page, server.lesson)
    browser.nudge(panel)
    panel.get_by_label("Bar").select_option("c")
    with browser.redrawn(panel):
        panel.get_by_role("button", name="Zoom in").click()
    expect(page).to_have_url(re.compile("zoom"))
    panel.get_by_text("Copy link").click()
    link = panel.locator("pre").inner_text()
    page.goto("about:blank")
    panel = opened(page, link)
    expect(panel.locator(".eegkit-caption")).to_have_text("6 0.0 1 c")
    expect(panel.get_by_text("Whole view")).to_be_enabled()

    page.goto("about:blank")
    hostile = "wave.gain=1e9&wave.level=NaN&wave.bar=<img src=x>&wave.no=1&wave~zoom=0,x"
    panel = opened(page, f"{server.lesson}#{hostile}")
    expect(panel.locator(".eegkit-problem")).to_contain_text("Bar has no choice “<img src=x>”")
    expect(panel.locator(".eegkit-caption")).to_have_text("9 0.0 1 a")
    assert (page.locator("img[src=x]").count(), page.errors) == (0, [])


def test_pin_reset_and_the_four_files(server, page):
    panel = opened(page, server.lesson)
    panel.get_by_text("Pin", exact=True).click()
    browser.nudge(panel)
    expect(panel.locator(".eegkit-pinned")).to_contain_text("(Gain: 5)5 0.0 1 a")
    files = {}
    for label in ("Save figure", "SVG", "PDF", "CSV"):
        with page.expect_download() as download:
            panel.get_by_role("button", name=label).click()
        files[download.value.suggested_filename] = download.value.path().read_bytes()
    assert files["wave.png"][1:4] == b"PNG"
    assert files["wave.pdf"][:4] == b"%PDF"
    assert b"<svg" in files["wave.svg"]
    tops = pd.read_csv(io.BytesIO(files["wave.csv"])).groupby("series")["y"].max()
    assert tops[["Wave", "Wave (pinned)"]].round(3).tolist() == [6, 5]
    panel.get_by_text("Reset").click()
    expect(panel.locator(".eegkit-pinned")).to_have_count(0)
    expect(panel.locator(".eegkit-caption")).to_have_text("5 0.0 1 a")


def test_a_phone_gets_its_own_picture_and_can_scroll_over_it(server, chromium):
    page = browser.new_page(chromium, 390, 700, has_touch=True, is_mobile=True)
    panel = opened(page, server.lesson)
    figure = panel.locator(".eegkit-figure[data-size=narrow]").bounding_box()
    assert figure["height"] > figure["width"] > 340
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    reach = "grip => parseFloat(getComputedStyle(grip, '::after').width)"
    assert panel.locator(".eegkit-handle > span").first.evaluate(reach) >= 44
    y = figure["y"] + 100
    hands.InChromium(page).drag("touch", (150, y), (150, y - 200))
    page.wait_for_function("scrollY > 50")
    browser.leave(page)


def test_a_page_comes_back_after_a_dropped_connection_and_a_killed_kernel(server, page):
    page.add_init_script("WebSocket = class extends WebSocket { last = window.socket = this }")
    panel = opened(page, server.lesson)
    kernel = page.locator("body").get_attribute("data-kernel")
    browser.nudge(panel)
    page.context.set_offline(True)
    page.evaluate("socket.close()")
    page.get_by_text("lost its connection").wait_for()
    panel.get_by_label("Bar").select_option("b")
    page.context.set_offline(False)
    expect(panel.locator(".eegkit-caption")).to_have_text("6 0.0 1 b")
    expect(page.locator("body")).to_have_attribute("data-kernel", kernel)

    for process in server.kernels():
        process.kill()
    page.wait_for_function(f"!['', '{kernel}'].includes(document.body.dataset.kernel)")
    panel.get_by_role("slider", name="Start", exact=True).press("ArrowRight")
    expect(panel.locator(".eegkit-caption")).to_have_text("6 0.0 2 b")
    assert page.locator("#notice").inner_text() == ""


def test_past_the_limit_a_lesson_can_be_read_and_then_gets_a_place(tmp_path, page):
    with browser.serve("--lessons", demo.write(tmp_path), "--max-pages", 1) as server:
        inside = Visitor(server.url, demo.NAME).connect()
        page.goto(f"{server.url}/voila/render/{demo.NAME}")
        page.get_by_text("The server is full").wait_for()
        page.locator(browser.PICTURE).first.wait_for()
        assert inside.http.get(f"{server.url}/voila/render/{demo.NAME}?plain").status_code == 503
        assert inside.set(gain=2) == {"id": None, "value": ""}
        inside.leave()
        browser.nudge(page.locator(".eegkit").first)
        assert page.locator("#notice").inner_text() == ""


def test_a_lesson_with_other_output_is_left_to_voila(tmp_path, page):
    with browser.serve("--lessons", demo.write(tmp_path, demo.WAVE, "print('Mine')")) as server:
        page.goto(f"{server.url}/voila/render/{demo.NAME}")
        page.get_by_text("Mine").wait_for()
        browser.nudge(page.locator(".eegkit").first)
        assert page.outside == []


def test_questions_explain_after_the_answer_and_are_remembered(server, page):
    panel = opened(page, server.lesson)
    choice, number, mark = page.locator(".eegkit-question").all()
    assert "Because" not in page.locator("main").text_content()
    choice.get_by_role("button", name="Answer", exact=True).click()
    expect(choice).to_contain_text("Choose an answer first.")
    choice.get_by_label("This").check()
    number.get_by_role("textbox").fill("4,5")
    box = mark.locator(".eegkit-figure").bounding_box()
    mark.locator(".eegkit-figure").click(position={"x": 0.71 * box["width"], "y": 60})
    for question in (choice, number, mark):
        question.get_by_role("button", name="Answer", exact=True).click()
    panel.get_by_label("Gain, as a number").fill("7")
    page.keyboard.press("Enter")
    expect(panel).to_contain_text("✓ Solved.")

    page.goto("about:blank")
    opened(page, server.lesson)
    expect(choice).to_contain_text("Not quite. Not this.Because <b>so</b>.")
    expect(number).to_contain_text("Not quite. Fewer. The answer: 3 to 4 Hz.")
    expect(mark).to_contain_text("Right. There.")
    expect(page.locator("#bar > small")).to_have_text("✓ done")
    number.get_by_text("Answer again").click()
    expect(page.locator("#bar > small")).to_have_text("3 of 4")
    assert "Fewer" not in number.text_content()


def test_the_glossary_shows_on_hover_and_the_bar_leads_to_sections(server, page):
    opened(page, server.lesson)
    assert page.locator(".term").count() == 1
    page.locator(".term").hover()
    expect(page.get_by_role("tooltip")).to_have_text("A sharp peak.")
    page.get_by_text("Sections").click()
    page.locator("#bar").get_by_text("Part two").click()
    expect(page).to_have_url(re.compile("#Part-two$"))
