"""The class poll over HTTP and in Chromium: under a prefix, and with no room for any kernel."""

import http.client
import json
import re
from urllib.parse import urlsplit

import browser
import demo
import pytest
import requests
import websocket
from playwright.sync_api import expect

from eegkit._app.poll import counting

pytestmark = pytest.mark.slow
expect.set_options(timeout=browser.PATIENCE)
OTHER, MARKUP = "02_other.ipynb", "<img src=x>"
IMPORT = "from eegkit import ui"


def session():
    made = requests.Session()
    made.trust_env = False
    return made


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = demo.write(tmp_path_factory.mktemp("poll"), IMPORT, demo.QUESTIONS)
    markup = f"ui.question({MARKUP!r}, {{{MARKUP!r}: '', 'No': ''}}, {MARKUP!r}, {MARKUP!r})"
    demo.write(folder, IMPORT, markup, name=OTHER)
    demo.write(folder, "print(1)", name="03_plain.ipynb")
    options = ("--lessons", folder, "--max-pages", 0, "--base-url", "/eeg")
    env = {"EEGKIT_TOKEN": "class", "EEGKIT_CACHE": str(folder / ".cache")}
    with browser.serve(*options, env=env) as server:
        browser.wait_until(lambda: "class poll" in server.log.read_text(), "it is announced")
        server.home, server.join = f"{server.url}/eeg/", f"{server.url}/eeg/?token=class"
        server.link = re.search(r"lecturer alone, is at (\S+)", server.log.read_text())[1]
        server.poll, server.lecturer = f"{server.home}eegkit/poll", session()
        server.lecturer.get(server.link).raise_for_status()
        yield server
        assert not server.kernels()
        logged = server.log.read_text().split(server.link, 1)[1]
        assert "Traceback" not in logged
        assert not re.search(r"eegkit/(vote|lessons).*127\.0", logged), "a student's address"


@pytest.fixture
def server(served):
    yield served
    act(served, "discard")
    act(served, "close")


def act(server, action, **more):
    return server.lecturer.post(f"{server.poll}/state", json={"action": action, **more})


def ask(server, number, lesson=demo.NAME):
    listed = server.lecturer.get(f"{server.poll}/questions", params={"lesson": lesson}).json()
    return act(server, "ask", lesson=lesson, id=listed["questions"][number]["id"]).json()


def student(server):
    """A browser that has joined; `vote(value)` answers in the round that was open then."""
    made = session()
    html = made.get(server.join).text
    settings = json.loads(re.search(r'id="settings".*?>(.*?)</script>', html)[1])
    made.headers["X-XSRFToken"], made.round = settings["xsrf"], settings["poll"].get("round")
    url = f"{server.home}eegkit/vote"
    made.vote = lambda value: made.post(url, json={"round": made.round, "value": value})
    return made


def test_students_cannot_open_the_page_the_results_or_the_controls(server):
    ask(server, 2)
    secret = server.link.partition("=")[2]
    assert len(secret) == 32
    for visitor in (session(), student(server)):
        for name in ("", "/state", "/questions", "/invitation", "/figure.png", "/counts.csv"):
            for token in (None, "", "class", "é", secret[:-1]):
                reply = visitor.get(server.poll + name, params={"token": token})
                assert (reply.status_code, "Where?" in reply.text) == (403, False)
        assert visitor.post(f"{server.poll}/state", json={"action": "reveal"}).status_code == 403
        assert secret not in visitor.get(server.join).text
    as_a_form = server.lecturer.post(f"{server.poll}/state", data='{"action": "reveal"}')
    assert as_a_form.status_code == 415
    assert server.lecturer.get(f"{server.poll}/state").json()["question"]["stage"] == "voting"
    assert secret not in str(server.lecturer.cookies)


def test_voting_and_following_need_the_students_token(server):
    ask(server, 0)
    outsider = student(server)
    for cookie in [cookie for cookie in outsider.cookies if cookie.name != "_xsrf"]:
        del outsider.cookies[cookie.name]
    assert outsider.vote("This").status_code == 403
    live = f"ws{server.home[4:]}eegkit/vote/live"
    with pytest.raises(websocket.WebSocketBadStatusException, match="403"):
        websocket.create_connection(live, http_no_proxy=["*"])
    line = websocket.create_connection(f"{live}?token=class", http_no_proxy=["*"], timeout=120)
    assert json.loads(line.recv())["voting"]
    act(server, "explain")
    assert json.loads(line.recv()) == {}
    line.close()


def test_a_class_at_one_address_counts_once_each_and_floods_are_refused(server):
    ask(server, 0)
    one = student(server)
    statuses = [one.vote("This").status_code for _ in range(counting.TRIES + 1)]
    assert statuses == [200] * counting.TRIES + [429]
    with session() as crowd:  # without its cookie, each request is a new browser
        replies = []
        for _ in range(counting.NEIGHBOURS):
            crowd.cookies.clear()
            vote = {"round": one.round, "value": "That"}
            replies.append(crowd.post(f"{server.home}eegkit/vote?token=class", json=vote))
    assert [reply.status_code for reply in replies] == [200] * (len(replies) - 1) + [429]
    assert "browsers from your network" in replies[-1].json()["message"]
    state = server.lecturer.get(f"{server.poll}/state").json()["question"]
    assert state["rounds"] == [{"answers": counting.NEIGHBOURS}]
    assert "Which?" not in server.lecturer.get(f"{server.poll}/counts.csv").text
    assert act(server, "reveal").json()["question"]["rounds"][0]["counts"] == [1, len(replies) - 1]
    assert "Which?,1,This,,False,1\n" in server.lecturer.get(f"{server.poll}/counts.csv").text


def test_bad_and_oversized_requests_are_refused_in_words(server):
    ask(server, 1)
    one, url = student(server), f"{server.home}eegkit/vote"
    assert "must be a number" in one.vote(MARKUP).json()["message"]
    one.headers["Content-Type"] = "application/json"
    for body in (b"", b"[1]", b"\xff", b"[" * 4000):
        assert one.post(url, data=body).json() == {"message": "Send a JSON object."}
    assert one.post(url, data=iter([b" " * 5000])).status_code == 413  # of no stated length
    for path, status in (("vote", 413), ("poll/state", 413), ("vote/live", 400)):
        line = http.client.HTTPConnection(urlsplit(url).netloc, timeout=120)
        line.request("POST", f"/eeg/eegkit/{path}", headers={"Content-Length": "50000000"})
        assert line.getresponse().status == status  # although none of the body was sent
        line.close()
    assert one.vote(3).status_code == 200

    assert act(server, "__init__").status_code == 400
    for lesson in (demo.NAME, "../x.ipynb", None):
        assert act(server, "ask", lesson=lesson, id="none").status_code == 404
    assert "left to Voila" in act(server, "ask", lesson="03_plain.ipynb").json()["message"]


def answer(question, option):
    question.get_by_label(option).check()
    question.get_by_role("button", name=re.compile("^(Change a|A)nswer$")).click()


def test_vote_discuss_and_vote_again(server, page, chromium, axe):
    phone = browser.new_page(chromium, 360, 700)
    phone.goto(server.join)
    question = phone.locator(".eegkit-question").first
    answer(question, "This")
    expect(question).to_contain_text("Because")  # as ever, while no one asks

    page.goto(server.link)
    assert page.url == server.poll
    expect(page.locator("#address")).to_have_text(server.join)
    expect(page.locator("#warning")).to_contain_text("this computer only")
    press = lambda name: page.get_by_role("button", name=name).click()  # noqa: E731
    press("Ask the class")
    expect(question).to_contain_text("Class poll, round 1.")
    expect(page.locator("#count")).to_have_text("Round 1: 0 answers so far")
    answer(question, "That")
    expect(question).to_contain_text("Yours: That")
    tab = phone.context.new_page()
    tab.goto(server.join)
    answer(tab.locator(".eegkit-question").first, "This")
    expect(question).to_contain_text("Yours: This")
    expect(page.locator("#count")).to_have_text("Round 1: 1 answer so far")
    expect(page.locator("#here")).to_have_text("1 browser connected")
    assert page.locator(".bar").count() == 0

    press("Reveal the votes")
    expect(page.locator("td b")).to_have_text(["1", "0"])
    expect(question.get_by_label("That")).to_be_disabled()
    for shown in (page, phone, tab):
        assert "Because" not in shown.inner_text("main")
        assert shown.locator(".right, .eegkit-right, .eegkit-wrong").count() == 0
    tab.close()

    press("Vote again")
    expect(question).to_contain_text("round 2")
    expect(question.get_by_label("This")).not_to_be_checked()
    phone.route("**/eegkit/vote", lambda route: route.abort(), times=1)
    answer(question, "That")
    expect(question).to_contain_text("That was not counted.")
    answer(question, "That")
    expect(question).to_contain_text("Your answer is counted.")
    press("Show the right answer")
    expect(page.locator("td b")).to_have_text(["1", "0", "0", "1"])
    expect(page.locator("thead")).to_contain_text("Round 2 1 answer, 100 % right")
    expect(question).to_contain_text("✓ Right. Because <b>so</b>.")
    assert axe(page) == []
    with page.expect_download() as download:
        page.get_by_text("Save counts").click()
    assert "Which?,2,That,,True,1\n" in download.value.path().read_text()
    assert (page.outside, page.errors, phone.outside, phone.errors) == ([], [], [], [])
    browser.leave(phone)


def test_a_mark_reaches_the_lecturer_and_an_earlier_answer_gives_nothing_away(server, page):
    mark = page.locator(".eegkit-question").last
    ask(server, 2)
    page.set_viewport_size({"width": 800, "height": 500})
    page.goto(server.join)
    expect(mark.locator("legend")).to_be_in_viewport()
    figure = mark.locator(".eegkit-figure")
    figure.click(position={"x": 0.71 * figure.bounding_box()["width"], "y": 60})
    mark.get_by_role("button", name="Answer", exact=True).click()
    expect(mark).to_contain_text("Your answer is counted.")
    act(server, "explain")
    expect(mark.locator(".eegkit-truth")).to_be_visible()

    act(server, "again")
    page.route_web_socket("**/vote/live", lambda line: None)  # the page itself must know
    page.reload()
    expect(mark).to_contain_text("round 2")
    expect(mark.locator(".eegkit-truth")).to_be_hidden()
    mark.get_by_role("textbox").fill("11")
    page.keyboard.press("Enter")
    expect(mark).to_contain_text("not counted. The mark must be on the figure, from 0 to 10.")

    page.goto(server.link)
    expect(page.get_by_alt_text("An empty axis")).not_to_have_js_property("naturalWidth", 0)
    expect(page.locator(".strip")).to_have_attribute("aria-label", "7 to under 7.5 : 1")
    assert page.errors == []


def test_a_student_in_another_lesson_is_called_and_text_stays_text(server, page):
    page.goto(server.join)
    ask(server, 0, OTHER)
    page.get_by_role("link", name="The class has a question").click()
    page.wait_for_url(re.compile(OTHER))
    answer(question := page.locator(".eegkit-question"), MARKUP)
    expect(question).to_contain_text(f"Yours: {MARKUP}")
    act(server, "explain")

    page.goto(f"{server.poll}?token=class")
    assert page.url == server.poll
    page.get_by_label("Lecturer's token").fill(server.link.partition("=")[2])
    page.keyboard.press("Enter")
    expect(page.locator("#prompt")).to_have_text(MARKUP)
    expect(page.locator("tbody th").first).to_have_text(MARKUP)
    page.get_by_text("Change the address").click()
    page.get_by_label("The address that students use").fill("room.invalid/<i>")
    page.keyboard.press("Enter")
    expect(page.locator("#address")).to_have_text("http://room.invalid/<i>/?token=class")
    assert (page.locator("img[src=x]").count(), page.errors) == (0, [])
