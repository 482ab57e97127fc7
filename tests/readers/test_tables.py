"""A table as people save it reads as the clean one does."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from recordings import clock, eeg, noted, refused, save, table

import eegkit
from eegkit.readers._tables import _lines

X = eeg()
T = np.arange(X.shape[1]) / 250
TIMES = {
    "s": lambda t: [f"{v:.6f}" for v in t],
    "ms": lambda t: [f"{v * 1000:.3f}" for v in t],
    "whole ms": lambda t: [f"{v * 1000:.0f}" for v in t],
    "Unix": lambda t: [f"{1.7e9 + v:.4f}" for v in t],
    "Unix ms": lambda t: [f"{1.7e12 + v * 1000:.0f}" for v in t],
    "Unix µs": lambda t: [f"{1.7e15 + v * 1e6:.0f}" for v in t],
    "clock": lambda t: clock(86398.5 + t),
    "ISO": lambda t: [f"2024-03-01T{c}+01:00" for c in clock(3000 + t, 6)],
    "day first": lambda t: [f"01/02/2024 {c}" for c in clock(50000 + t)],
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "recording.csv"


@st.composite
def dialects(draw):
    """A table's bytes, the arguments that it needs and what it holds."""

    def one_of(*options):
        return draw(st.sampled_from(options))

    fs, channels = one_of(100, 128, 250, 256, 500, 512), one_of(1, 2, 4)
    x = eeg(channels, 3 * fs, draw(st.integers(0, 99)))
    separator = one_of(",", ", ", ";", "; ", "\t", "|", " ", "   ")
    comma = "," not in separator and one_of(False, True)
    header, unit = one_of(True, True, False), one_of("µV", "mV", "V")
    time = one_of(*[None, *TIMES][: 9 if separator.startswith(" ") else 10])
    form = one_of("{:.9f}", "{:.8e}", "{:.8g}", "{:+.9f}")
    columns = [[form.format(v) for v in row] for row in x / {"µV": 1, "mV": 1e3, "V": 1e6}[unit]]
    names, units = ["Fp1", "AF7", "Cz", "TP10"][:channels], [unit] * channels
    headings = list(names)
    if time:
        columns.insert(0, TIMES[time](np.arange(3 * fs) / fs))
        headings.insert(0, one_of("Time", "timestamp", "t"))
        units.insert(0, time.split()[-1] if time.endswith("s") else "s")
    where = one_of("nowhere", "heading", "row") if header else "nowhere"
    if where == "heading":
        headings = [f"{name} ({u})" for name, u in zip(headings, units, strict=True)]
    case = one_of(str, str.upper, str.lower)
    rows = [[case(h) for h in headings]] * header + [units] * (where == "row")
    rows += [[c.replace(".", ",") if comma else c for c in r] for r in zip(*columns, strict=True)]
    cell = one_of("{}", "{}", " {} ", *['"{}"'] * (separator.strip() == separator))
    end = one_of("", "", separator) if len(columns) > 1 else ""
    lines = [separator.join(map(cell.format, row)) + end for row in rows]
    for place in draw(st.sets(st.integers(0, len(lines) // 2), max_size=3)):
        lines.insert(2 * place, one_of("", "  ", separator * (len(columns) - 1)))
    title = one_of([], ["Séance 3, eyes closed"], ["# made on 2024-03-01", ""])
    lines = (title if header or title[1:] else []) + lines
    line_end = one_of("\n", "\r\n", "\r", "\r\r\n")
    text = line_end.join(lines) + one_of("", line_end, 3 * line_end)
    encoding = one_of("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850")
    content = text.replace("Μ", "µ").encode(encoding)
    return content, {} if time else {"fs": fs}, fs, x, names if header else None


@settings(max_examples=150)
@given(dialects())
def test_any_dialect_reads_back(tmp_path_factory, case):
    content, arguments, fs, x, names = case
    path = tmp_path_factory.getbasetemp() / "dialect.txt"
    path.write_bytes(content)
    recording = eegkit.read(path, **arguments)
    assert recording.fs == fs
    assert_allclose(recording.data, x, atol=1e-4)
    assert recording.channels == (names or [f"ch{i + 1}" for i in range(len(x))])


@settings(max_examples=200)
@given(
    st.lists(st.tuples(st.integers(0, 1500), st.integers(0, 9), st.binary(max_size=6)), max_size=6)
)
def test_damage_gives_a_recording_or_a_reason(tmp_path_factory, edits):
    content = bytearray("\n".join(table("time,Fp1,Fp2", T[:80], *X[:, :80])).encode())
    for place, length, new in edits:
        content[place : place + length] = new
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_bytes(content)
    try:
        assert not np.isinf(eegkit.read(path).data).any()
    except eegkit.ReadError as error:
        assert error.__cause__ is None  # a cause is an exception that no check foresaw


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_blocks_join_without_a_seam(path, monkeypatch, encoding, line_end):
    marks = [7] * 700 + ["é"] * 800
    lines = table("time,Fp1,Fp2,marker", clock(86398 + T), *X, marks)
    path.write_bytes((line_end.join(lines) + line_end).encode(encoding))
    whole = eegkit.read(path)
    monkeypatch.setattr(_lines, "BLOCK", 4001)
    pieces = eegkit.read(path)
    assert_allclose(pieces.data, X)
    assert pieces.labels == whole.labels == [(0, 2.8, "7"), (2.8, 6, "é")]
    assert pieces.notes == whole.notes


@pytest.mark.parametrize("ending", ["6.0", "6.000,1.2", "6.000,1.234,5.", "6.000,1.234,-"])
def test_a_cut_last_line_is_dropped(path, ending):
    lines = table("time,Fp1,Fp2", *([f"{v:.3f}" for v in x] for x in (T, *X)))
    path.write_text("\n".join([*lines, ending]))
    recording = eegkit.read(path)
    assert_allclose(recording.data, X)
    assert noted(recording, "cut off")


@pytest.mark.parametrize(
    ("line", "second", "note"),
    [
        ("0.4,,5", 5, "missing values"),
        ("0.4,NaN,5", 5, "missing values"),
        ("0.4,inf,5", 5, "missing values"),
        ("0.4,ERR,5", 5, "line 102"),
        ("0.4,1\0002,5", 5, "line 102"),
        ("0.4,5", np.nan, "too few or too many"),
        ("0.4,1,20.404,3,4", np.nan, "too few or too many"),
    ],
)
def test_a_bad_cell_stays_in_place_as_nan(path, line, second, note):
    lines = table("time,Fp1,Fp2", T, *X)
    lines[101] = line
    recording = eegkit.read(save(path, lines))
    expected = X.copy()
    expected[:, 100] = np.nan, second
    assert_allclose(recording.data, expected)
    assert noted(recording, note)


def test_a_bad_first_row_is_not_the_header(path):
    lines = table("time,left,right", T, *X)
    lines[1] = "0.0,ERR,ERR"
    recording = eegkit.read(save(path, lines))
    assert recording.channels == ["left", "right"]
    assert_allclose(recording.data[:, 1:], X[:, 1:])


def test_a_bad_first_row_without_a_header_stays(path):
    lines = table("", T, *X)
    lines[0] = "0.0,#DIV/0!,ERR"
    assert np.isnan(eegkit.read(save(path, lines)).data[:, 0]).all()


def test_rulers_and_sums_are_no_samples(path):
    header, *rows = table("Time Stamp,Fp1,Fp2", clock(T), *X)
    assert_allclose(eegkit.read(save(path, [header, "-,-,-", *rows, "Total,1.5,2.5"])).data, X)


def test_text_among_the_rows_is_skipped(path):
    lines = table("time,Fp1,Fp2", T, *X)
    lines[500:500] = [lines[0], "# battery low"]
    recording = eegkit.read(save(path, [*lines, "End of recording"]))
    assert_allclose(recording.data, X)
    assert noted(recording, "Skipped 3 lines of text")


def test_empty_rows_of_a_single_column(path):
    lines = table("Fp1", X[0])
    lines[101:111] = [""] * 10
    lines[201] = '""'
    lines.insert(900, "")
    recording = eegkit.read(save(path, lines), fs=250)
    expected = X[0].copy()
    expected[100:110] = expected[200] = np.nan
    assert_allclose(recording.channel(), expected)
    assert noted(recording, "that gap is closed")


@pytest.mark.parametrize(
    "spell",
    [
        lambda v: f"{v:,.3f}",
        lambda v: f"{v:,.3f}".translate(str.maketrans(",.", ".,")),
        lambda v: f"{v:,.3f}".replace(",", "\u202f").replace(".", ",").replace("-", "−"),
        lambda v: f"{v:,.3f}".replace(",", "’"),
    ],
)
def test_thousands_marks(path, spell):
    x = X + np.array([[4200], [-1000]])
    lines = table("Fp1;Fp2", *([spell(v) for v in row] for row in x), separator=";")
    assert_allclose(eegkit.read(save(path, lines), fs=250).data, x)


def test_quoted_decimal_commas_between_commas(path):
    cells = ([f'"{v}"'.replace(".", ",") for v in x] for x in (T, *X))
    recording = eegkit.read(save(path, table('time,"left, front",right', *cells)))
    assert recording.channels == ["left, front", "right"]
    assert_allclose(recording.data, X)


@pytest.mark.parametrize(
    ("header", "first"),
    [
        (",Fp1,Fp2", range(1500)),  # pandas
        (",0,1", range(1500)),
        ('"Fp1","Fp2"', [f'"{i}"' for i in range(1, 1501)]),  # R
        ("# sample Fp1 Fp2", range(1500)),  # NumPy
        ("", range(1, 1501)),
    ],
)
def test_row_numbers_are_not_a_channel(path, header, first):
    save(path, table(header, first, *X))
    refused(path, "rate", "fs")
    assert_allclose(eegkit.read(path, fs=250).data, X)


def test_channels_as_lines(path):
    recording = eegkit.read(save(path, table("", ["Fp1", "Fp2"], *X.T)), fs=250)
    assert recording.channels == ["Fp1", "Fp2"]
    assert_allclose(recording.data, X)
    assert_allclose(eegkit.read(save(path, table("", *X[:1].T)), fs=250).data, X[:1])


def test_many_channels_are_not_taken_for_lines(path):
    x = eeg(400, 150)
    np.savetxt(path, x.T)
    assert_allclose(eegkit.read(path, fs=250).data, x)


def test_other_columns_are_left_out_and_states_become_labels(path):
    flag = np.arange(1500) // 400 % 2
    states = ["open"] * 1000 + ["closed"] * 500
    header = "Fp1,Fp1,ECG,acc_x,button,state,Fp2"
    recording = eegkit.read(save(path, table(header, *X, *X, flag, states, [""] * 1500)), fs=250)
    assert recording.channels == ["Fp1", "Fp1 (2)"]
    assert recording.labels == [(0, 4, "open"), (4, 6, "closed")]
    assert noted(recording, "ECG, acc_x, button")
    assert noted(recording, "empty: Fp2")


def test_names_stay_as_text(path):
    names = ["<img src=x onerror=alert(1)>", "=1+1", "$x^2$"]
    recording = eegkit.read(save(path, table(",".join(["t", *names]), T, *eeg(3))))
    assert recording.channels == names
    for name in names:
        assert eegkit.read(save(path, table(f"time (s),{name}", T, X[0]))).channels == [name]
        assert eegkit.read(save(path, table(name, X[0])), fs=250).channels == [name]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["Dear reader,", "this is a letter."], "no table"),
        (["time,Fp1"], "no table"),
        (["Fp1", "1.5"], "fewer than two"),
        (["<!doctype html>", "<p>404</p>"], "web page"),
        (table("time,delta,theta", T, *X), "no raw EEG"),
        (table("time,x,y,z", T, *eeg(3)), "no raw EEG"),
        (
            table("time,channel,value", np.repeat(T, 2), ["a", "b"] * 1500, X.T.ravel()),
            "which chan",
        ),
        (table("time,Fp1,Fp2", T, *([str(v).replace(".", ",") for v in x] for x in X)), "names 3"),
        (table("", *np.abs(X * 10).astype(int)), "decimal comma or two"),
        (table("time,Fp1", T, [f"{v} uV" for v in X[0]]), "line 2"),
        (table("time,Fp1", T, 0 * T), "flat"),
        (table("time,Fp1", T[::-1], X[0]), "backwards"),
        (table("", T), "no raw EEG"),
    ],
)
def test_what_is_ambiguous_or_no_eeg_is_refused(path, lines, cause):
    refused(save(path, lines), cause, fs=250)


def test_what_is_no_table_is_refused(path):
    refused(path, "no such file")
    path.write_bytes(b"")
    refused(path, "empty")
    path.write_bytes(np.random.default_rng(0).bytes(5000))
    refused(path, "neither text nor")


@pytest.mark.parametrize("arguments", [{"fs": 0}, {"fs": "256"}, {"unit": "kg"}, {"unit": -1}])
def test_bad_arguments(path, arguments):
    with pytest.raises(ValueError, match=f"{next(iter(arguments))} must be"):
        eegkit.read(path, **arguments)


@pytest.mark.parametrize(
    ("heading", "stored", "factor", "note"),
    [
        ("Fp1", 1e-6, 1e6, "taken as V"),
        ("Fp1", 1e-3, 1e3, "taken as mV"),
        ("Fp1_mV", 1e-3, 1e3, "from mV"),
        ("Fp1 [uV]", 1e-6, 1e6, "says µV, but"),
        ("Fp1 (V)", 1, 1, "says V, but"),
        ("Fp1 (mV)", 1, 1, "says mV, but"),
        ("Fp1", 100, 1, "Very large"),
    ],
)
def test_units(path, heading, stored, factor, note):
    recording = eegkit.read(save(path, table(heading, X[0] * stored)), fs=250)
    assert_allclose(recording.channel("Fp1"), X[0] * stored * factor)
    assert noted(recording, note)


def test_counts_are_named_and_a_given_unit_overrules(path):
    counts = np.round(X[0] * 1000).astype(int)
    recording = eegkit.read(save(path, table("Fp1", counts)), fs=250)
    assert_array_equal(recording.channel(), counts)
    assert noted(recording, "raw counts")
    save(path, table("Fp1", counts + 0.5))
    refused(path, "Give the unit", "unit", fs=250)
    for unit in ("nV", 0.001):
        assert_allclose(eegkit.read(path, 250, unit).channel(), X[0], atol=1e-3)
