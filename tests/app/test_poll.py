"""The class poll's counting, bins and join address, without a server."""

import csv
import io
import math
import socket
from collections import Counter
from types import SimpleNamespace

import pytest
import segno
from hypothesis import given, settings
from hypothesis import strategies as st

from eegkit._app.poll import counting, histogram, joining
from eegkit._app.poll.questions import Figure, Question, Refused

CHOICE = Question("01.ipynb", "a", "=Which?", ("+1", "B", "C"), "B", "Because.")
NUMBER = Question("01.ipynb", "b", "How many?", (), (3.0, 4.0), unit="Hz")
AXIS = Figure(b"", "", [0.1, 0.2, 0.9, 0.8], [0, 30], False)
MARK = Question("01.ipynb", "c", "Where?", (), (0.0, 3.0), figure=AXIS)


def polled(question, *values, poll=None):
    poll = poll or counting.Poll()
    poll.ask(question)
    for browser, value in enumerate(values):
        poll.vote(str(browser), "router", poll.round.id, value)
    return poll


def refusal(call, *args):
    with pytest.raises(Refused) as refused:
        call(*args)
    return refused.value.status


def test_each_step_shows_only_its_own_part():
    poll = polled(CHOICE, "+1", "+1", "B")
    poll.vote("0", "router", poll.round.id, "C")
    assert poll.for_lecturer()["rounds"] == [{"answers": 3}]
    assert poll.rows() == []
    first = poll.round.id
    polled(CHOICE, "B", "B", poll=poll)
    assert poll.for_lecturer()["rounds"] == [{"answers": 3}, {"answers": 2}]
    assert refusal(poll.vote, "9", "router", first, "B") == 409
    assert [poll.for_student(b)["value"] for b in "02"] == ["B", None]

    poll.reveal()
    assert refusal(poll.vote, "9", "router", poll.round.id, "B") == 409
    shown = poll.for_lecturer()
    assert [each["counts"] for each in shown["rounds"]] == [[1, 1, 1], [0, 2, 0]]
    assert not {"answer", "why", "right"} & {*shown, *shown["rounds"][0]}
    assert (poll.for_student("0")["number"], poll.for_student("0")["voting"]) == (2, False)

    poll.explain()
    shown = poll.for_lecturer()
    assert (shown["answer"], shown["rounds"][0]["right"]) == ("B", [0, 1, 0])
    assert poll.for_student("0") == {}


def test_hidden_numbers_do_not_show_in_the_labels():
    poll = polled(NUMBER, 7)
    assert poll.for_lecturer()["labels"] == []
    poll.reveal()
    assert polled(NUMBER, 8, poll=poll).for_lecturer()["labels"] == ["7"]


def test_counts_outlast_their_question_but_browsers_and_empty_rounds_do_not():
    poll = polled(CHOICE, "B")
    poll.again()
    poll.again()
    assert poll.for_student("0")["number"] == 2
    polled(NUMBER, 1, poll=poll).reveal()
    poll.discard()
    poll.close()
    assert vars(poll) == {"round": None, "tallies": {CHOICE: [counting.Tally(Counter("B"))]}}
    assert refusal(poll.reveal) == 409


@pytest.mark.parametrize(
    ("question", "wrong"),
    [
        (CHOICE, ["b", "", "<b>", 1, None, ["B"], {"B": 1}]),
        (NUMBER, ["3", "=1+1", True, None, [3], math.nan, math.inf, 10**400, -1e16]),
        (MARK, [-1, 31, "5"]),
    ],
)
def test_only_an_answer_to_the_question_counts(question, wrong):
    poll = polled(question)
    assert {refusal(poll.vote, "0", "router", poll.round.id, value) for value in wrong} == {400}
    assert poll.for_lecturer()["rounds"] == [{"answers": 0}]


def test_a_flood_uses_up_its_own_share_and_bounded_memory():
    poll = polled(NUMBER, *[1] * counting.NEIGHBOURS)
    now = poll.round
    for _ in range(counting.TRIES - 1):
        poll.vote("0", "router", now.id, 2)
    assert refusal(poll.vote, "0", "router", now.id, 3) == 429
    assert refusal(poll.vote, "new", "router", now.id, 3) == 429
    poll.vote("1", "router", now.id, 3)
    for n in range(counting.NEIGHBOURS, counting.BROWSERS):
        poll.vote(str(n), f"router {n}", now.id, 1)
    assert {refusal(poll.vote, f"new {n}", str(n), now.id, 1) for n in range(5000)} == {429}
    assert max(map(len, (now.votes, now.tries, now.crowds))) == counting.BROWSERS
    assert (now.votes["0"], now.votes["1"]) == (2, 3)
    assert "router" not in repr(vars(poll))


def test_the_csv_has_exact_counts_and_no_formula():
    poll = polled(NUMBER, -2.5, 3, 3.0, poll=polled(CHOICE, "+1"))
    poll.close()
    assert list(csv.reader(io.StringIO(counting.csv(poll.rows()).decode()))) == [
        ["lesson", "question", "round", "answer", "unit", "right", "count"],
        ["01.ipynb", "'=Which?", "1", "'+1", "", "False", "1"],
        ["01.ipynb", "'=Which?", "1", "B", "", "True", "0"],
        ["01.ipynb", "'=Which?", "1", "C", "", "False", "0"],
        ["01.ipynb", "How many?", "1", "-2.5", "Hz", "False", "1"],
        ["01.ipynb", "How many?", "1", "3.0", "Hz", "True", "2"],
    ]
    assert counting.csv([]) == b"lesson,question,round,answer,unit,right,count\n"


def test_a_wild_guess_does_not_squeeze_the_histogram():
    counts = Counter([-1e9, *range(10, 31), 1e12])
    bins = histogram.bins(NUMBER, [counts])
    assert bins.labels[:2] == ["under 10", "10 to under 15"]
    assert bins.labels[-2:] == ["30 to under 35", "35 or more"]
    assert bins.count(counts) == [1, 5, 5, 5, 5, 1, 1]
    poll = polled(NUMBER, *counts, 12, 12, 29)
    poll.reveal()
    assert poll.for_lecturer()["rounds"][0]["often"] == [("12", 3), ("29", 2)]


@settings(deadline=None, database=None)
@given(st.lists(st.floats(-1e15, 1e15), min_size=9), st.integers(0, 99))
def test_any_numbers_fit_in_a_few_bins(numbers, agreeing):
    counts = Counter(numbers + numbers[:1] * agreeing)
    bins = histogram.bins(NUMBER, [counts])
    assert len(bins.labels) <= 10
    assert sum(bins.count(counts)) == counts.total()
    assert list(bins.edges) == sorted(set(bins.edges))


def test_marks_are_counted_along_their_axis():
    poll = polled(MARK, 0, 2.5, 3.5, 30.01)
    poll.explain()
    shown = poll.for_lecturer()
    assert shown["rounds"][0]["counts"] == [1, 2, *[0] * 12, 1]
    assert shown["rounds"][0]["right"] == [1, 1, *[0] * 13]
    assert shown["figure"]["edges"][::15] == [(0.1, "0"), (pytest.approx(0.9), "30")]
    assert shown["figure"]["right"] == pytest.approx([0.1, 0.18])
    assert histogram.place(Figure(b"", "", AXIS.box, [100, 1], True), 10) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("ip", "seen", "typed", "address", "warning"),
    [
        ("0.0.0.0", "http://127.0.0.1:88", "", "http://192.0.2.7:88/eeg/", ""),
        ("0.0.0.0", "http://0.0.0.0:88", "", "http://192.0.2.7:88/eeg/", ""),
        ("0.0.0.0", "http://laptop:88", "", "http://192.0.2.7:88/eeg/", ""),
        ("0.0.0.0", "http://192.0.2.9:88", "", "http://192.0.2.9:88/eeg/", ""),
        ("2001:db8::1", "http://laptop:88", "", "http://[2001:db8::1]:88/eeg/", ""),
        ("127.0.0.1", "https://proxy.invalid", "", "https://proxy.invalid/eeg/", ""),
        ("127.0.0.1", "http://localhost:88", "", "http://127.0.0.1:88/eeg/", "This server"),
        ("::", "http://localhost:88", "", "http://localhost:88/eeg/", "No phone ca"),
        ("0.0.0.0", "http://laptop:88", " a.invalid:9 ", "http://a.invalid:9/eeg/", ""),
        ("0.0.0.0", "laptop", "a.invalid/x/eegkit/poll?token=mine", "http://a.invalid/x/", ""),
    ],
)
def test_the_join_address_is_one_for_a_phone(ip, seen, typed, address, warning, monkeypatch):
    cards = {"lo": "127.0.0.1", "docker0": "192.0.2.1", "off": "192.0.2.2", "wifi": "192.0.2.7"}
    own = {k: [SimpleNamespace(family=socket.AF_INET, address=v)] for k, v in cards.items()}
    states = {name: SimpleNamespace(isup=name != "off") for name in cards}
    monkeypatch.setattr(joining.psutil, "net_if_addrs", lambda: own)
    monkeypatch.setattr(joining.psutil, "net_if_stats", lambda: states)
    found = joining.invitation(ip, 88, "/eeg/", "a&b", seen, typed)
    assert (found["address"], found["warning"][:11]) == (f"{address}?token=a%26b", warning)
    code = segno.make_qr(found["address"], error="m")
    assert found["qr"] == code.svg_data_uri(light="white", omitsize=True)


@pytest.mark.parametrize("typed", ["javascript:alert(1)", "ftp://a", "a b", "[", "a" * 400, "/"])
def test_a_correction_must_be_a_web_address(typed):
    assert refusal(joining.invitation, "127.0.0.1", 88, "/", "", "localhost", typed) == 400
