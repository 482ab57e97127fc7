"""Downloads, against servers on loopback that fail in every way that we could think of."""

import io
import os
import socket
import stat
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from types import SimpleNamespace

import loopback
import pytest

import data_fetch
from data_fetch import FetchError, _download, fetch
from data_fetch.__main__ import main

CONTENTS = {f"case{n}.mat": bytes([n, 7, 200]) * 100_000 for n in (1, 2, 3)}
FIRST = "/anaesthesia/case1.mat"

# Another process, which knows only the mirror. Root can write anywhere, so it may ask to be nobody.
CHILD = """
import os, sys, pytest, loopback, data_fetch, encodings.idna
from test_fetch import CONTENTS
from types import SimpleNamespace
patch, mirror = pytest.MonkeyPatch(), os.environ["EEGKIT_MIRROR"]
loopback.cut_off(patch)
loopback.publish(patch, SimpleNamespace(url=mirror, files={}), "anaesthesia", CONTENTS)
if "unprivileged" in sys.argv and os.getuid() == 0:
    os.setuid(65534)
for subject in sys.argv[1].split():
    try:
        data_fetch.fetch("anaesthesia", subject, lambda label, *_: print(label, flush=True))
        print("have", subject)
    except data_fetch.FetchError as error:
        print(error)
"""


@pytest.fixture(autouse=True)
def folder(monkeypatch, tmp_path):
    loopback.cut_off(monkeypatch)
    monkeypatch.setenv("EEGKIT_DATA", str(tmp_path / "data"))
    return tmp_path / "data" / "anaesthesia"


@pytest.fixture
def server(monkeypatch, folder):
    with loopback.serve() as server:
        loopback.publish(monkeypatch, server, "anaesthesia", CONTENTS)
        yield server


@pytest.fixture
def spare(monkeypatch, server):
    with loopback.serve() as spare:
        loopback.publish(monkeypatch, server, "anaesthesia", CONTENTS, [spare])
        yield spare


@pytest.fixture
def unreachable():
    with socket.socket() as port:  # ours, but not listening
        port.bind(("127.0.0.1", 0))
        yield SimpleNamespace(url=f"http://127.0.0.1:{port.getsockname()[1]}", files={})


def on_disk(folder):
    files = (file for file in folder.rglob("*") if file.is_file() and file.name != ".lock")
    return {file.name: file.read_bytes() for file in files}


def child(server, *arguments):
    env = os.environ | {
        "EEGKIT_MIRROR": server.url,
        "PYTHONPATH": os.pathsep.join([*sys.path, str(Path(__file__).parent)]),
    }
    command = [sys.executable, "-c", CHILD, *arguments]
    return subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True)


def archive(text):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as zipped:
        zipped.writestr("state.cnt", text * 1000)
    return buffer.getvalue()


def test_a_whole_data_set_arrives_once_with_progress(server, folder):
    steps = []
    paths = fetch("anaesthesia", progress=lambda label, *step: steps.append(step))
    assert paths == [folder / name for name in CONTENTS] and on_disk(folder) == CONTENTS
    assert steps == sorted(steps) and len(set(steps)) > 6
    assert (steps[0], steps[-1]) == ((0, 900_000), (900_000, 900_000))
    fetch("anaesthesia")
    assert len(server.requests) == 3


def test_by_subject_and_then_the_rest(server):
    fetch("anaesthesia", [2])
    assert data_fetch.present("anaesthesia") == ["case2.mat"]
    fetch("anaesthesia")
    assert [path[-5] for path in server.requests] == ["2", "1", "3"]


def test_a_class_can_read_what_the_teacher_fetched(server):
    before = os.umask(0o022)
    try:
        (path,) = fetch("anaesthesia", 1)
    finally:
        os.umask(before)
    assert path.stat().st_mode & stat.S_IROTH


def test_a_damaged_file_is_replaced(server, folder):
    fetch("anaesthesia")[1].write_bytes(b"half")
    fetch("anaesthesia")
    assert on_disk(folder) == CONTENTS and len(server.requests) == 4


@pytest.mark.parametrize("fault", ["drop", "hang up", 202, 429, 500, 502, 503])
def test_a_passing_fault_is_retried(server, folder, fault):
    server.faults[FIRST] = [fault, fault]
    fetch("anaesthesia")
    assert on_disk(folder) == CONTENTS and server.requests.count(FIRST) == 3


FAULTS = [
    ("drop", 3, "stopped answering"),
    ("stall", 3, "stopped answering"),
    ("corrupt", 1, "wrong checksum"),
    ("html", 1, "web page"),
    ("empty", 1, "empty file"),
    (202, 3, "answered 202 and sent no file"),
    (204, 3, "answered 204 and sent no file"),
    (403, 1, "answered 403"),
    (404, 1, "answered 404"),
    (429, 3, "answered 429"),
    (503, 3, "answered 503"),
]


@pytest.mark.parametrize(("fault", "tries", "cause"), FAULTS)
def test_a_lasting_fault_is_named_and_leaves_nothing(
    server, folder, monkeypatch, fault, tries, cause
):
    if fault == "stall":
        monkeypatch.setattr(_download, "TIMEOUT", (4, 0.3))
    server.faults[FIRST] = [fault] * 9
    with pytest.raises(FetchError, match=f"case1.mat.*{cause}.*Try later"):
        fetch("anaesthesia", [1])
    assert on_disk(folder) == {} and len(server.requests) == tries


@pytest.mark.parametrize("fault", ["drop", "corrupt", "html", 202, 404, 429, 503])
def test_the_next_source_takes_over(server, spare, folder, fault):
    server.faults[FIRST] = [fault] * 9
    fetch("anaesthesia")
    assert on_disk(folder) == CONTENTS and FIRST in spare.requests


def test_a_source_that_is_down_is_waited_for_only_once(server, spare):
    server.faults = {path: [503] * 9 for path in server.files}
    fetch("anaesthesia")
    assert server.requests == [FIRST] * 3


@pytest.mark.parametrize(("asked", "waited"), [("7", 7), ("86400", 30), ("tomorrow", 0)])
def test_a_busy_server_gets_the_pause_it_asks_for(server, monkeypatch, asked, waited):
    pauses = []
    monkeypatch.setattr(_download, "time", SimpleNamespace(sleep=pauses.append))
    server.faults[FIRST], server.retry_after = [429], asked
    fetch("anaesthesia")
    assert pauses == [waited]


def test_one_lost_file_does_not_cost_the_others(server):
    del server.files[FIRST]
    with pytest.raises(FetchError, match="1 of 3 files"):
        fetch("anaesthesia")
    assert data_fetch.present("anaesthesia") == ["case2.mat", "case3.mat"]


def test_offline_is_said_at_once_with_what_to_do(monkeypatch, unreachable):
    loopback.publish(monkeypatch, unreachable, "anaesthesia", CONTENTS)
    tries = []
    with pytest.raises(FetchError, match=r"offline.*EEGKIT_MIRROR.*EEGKIT_DATA.*simulated"):
        fetch("anaesthesia", progress=lambda *step: tries.append(step))
    assert len(tries) == 1


def test_the_mirror_comes_first_and_may_be_partial(server, folder, monkeypatch):
    with loopback.serve() as mirror:
        mirror.files = {FIRST: CONTENTS["case1.mat"], "/anaesthesia/case2.mat": b"outdated"}
        monkeypatch.setenv("EEGKIT_MIRROR", mirror.url + "/")
        fetch("anaesthesia")
    assert on_disk(folder) == CONTENTS and len(mirror.requests) == 3
    assert FIRST not in server.requests


def test_a_mistyped_mirror_is_named_and_its_password_is_not(monkeypatch, unreachable):
    monkeypatch.setenv("EEGKIT_MIRROR", "classroom")
    with pytest.raises(FetchError, match="classroom is not an http"):
        fetch("klados")
    monkeypatch.setenv("EEGKIT_MIRROR", unreachable.url.replace("//", "//class:secret@"))
    with pytest.raises(FetchError, match=r"\(127.0.0.1:\d+ cannot be reached"):
        fetch("klados")


def test_the_real_files_pass_their_checksums(shared, monkeypatch):
    with loopback.serve(shared / "data") as mirror:
        monkeypatch.setenv("EEGKIT_MIRROR", mirror.url)
        assert main(["--open", "blinks"]) == 0
    complete = [n for n, d in data_fetch.DATASETS.items() if data_fetch.present(n) == [*d.files]]
    assert complete == ["blinks", "klados", "anaesthesia"]
    assert data_fetch.present("eegmat") == [*data_fetch.DATASETS["eegmat"].files][:18]


def test_all_twelve_drivers_come_through_one_figshare_listing(server, folder, monkeypatch):
    drivers = {f"{n}.zip": archive(str(n)) for n in range(1, 13)}
    loopback.figshare(monkeypatch, server, "driver_fatigue", 5202739, drivers)
    fetch("driver_fatigue")
    fetch("driver_fatigue")
    assert on_disk(folder.with_name("driver_fatigue")) == drivers and len(server.requests) == 13


@pytest.mark.parametrize(
    ("path", "fault", "driver", "cause"),
    [
        ("/files/1.zip", "corrupt", 1, "wrong checksum"),
        ("/articles/5202739/versions/1", "html", 1, "no list of files"),
        ("/articles/5202739/versions/1", 404, 1, "answered 404"),
        ("/files/1.zip", None, 2, "does not list"),
    ],
)
def test_faults_at_figshare(server, monkeypatch, path, fault, driver, cause):
    loopback.figshare(monkeypatch, server, "driver_fatigue", 5202739, {"1.zip": archive("1")})
    server.faults[path] = [fault]
    with pytest.raises(FetchError, match=f"figshare .*{cause}"):
        fetch("driver_fatigue", driver)
    assert data_fetch.present("driver_fatigue") == []


@pytest.mark.parametrize("path", ["/articles/5202739/versions/1", "/files/1.zip"])
def test_figshare_turns_us_away_and_the_files_are_fetched_by_hand(server, monkeypatch, path):
    drivers = {"1.zip": archive("1"), "2.zip": archive("2")}
    loopback.figshare(monkeypatch, server, "driver_fatigue", 5202739, drivers)
    server.faults[path] = [202] * 9
    with pytest.raises(FetchError, match="figshare answered 202 and sent no file") as refusal:
        fetch("driver_fatigue", [1, 2])
    folder = data_fetch.data_folder() / "driver_fatigue"
    for words in "https://doi.org/10.6084/m9.figshare.5202739.v1", "2.zip", f"in {folder}.":
        assert words in str(refusal.value)
    assert server.requests.count(path) == 3 and on_disk(folder) == {}

    server.requests.clear()
    for name, content in drivers.items():
        (folder / name).write_bytes(content)
    assert len(fetch("driver_fatigue", [1, 2])) == 2 and server.requests == []


def test_figshare_may_relent(server, monkeypatch):
    loopback.figshare(monkeypatch, server, "driver_fatigue", 5202739, {"1.zip": archive("1")})
    server.faults = {"/articles/5202739/versions/1": [202], "/files/1.zip": [202]}
    assert fetch("driver_fatigue", 1)[0].read_bytes() == server.files["/files/1.zip"]


def test_a_mirrored_archive_is_held_to_its_own_checksums(server, monkeypatch):
    monkeypatch.setenv("EEGKIT_MIRROR", server.url)
    server.files["/driver_fatigue/1.zip"] = content = archive("1")
    server.faults["/driver_fatigue/1.zip"] = ["corrupt"]
    with pytest.raises(FetchError, match="damaged archive"):
        fetch("driver_fatigue", 1)
    assert fetch("driver_fatigue", 1)[0].read_bytes() == content


def test_two_processes_download_a_file_once_and_never_show_half(server, folder):
    server.faults[FIRST] = ["stall"]
    with child(server, "1") as other:
        assert server.stalled.wait(60)
        seen = []

        def watch(label, *_):
            if label.startswith("Waiting") and not server.resume.is_set():
                seen.append(data_fetch.present("anaesthesia"))
                server.resume.set()

        fetch("anaesthesia", progress=watch)
        assert "have 1" in other.communicate(timeout=60)[0]
    assert seen == [[]] and on_disk(folder) == CONTENTS and server.requests.count(FIRST) == 1


def test_a_killed_download_leaves_no_file_and_no_lock(server, folder):
    server.faults[FIRST] = ["stall"]
    with child(server, "1") as other:
        assert server.stalled.wait(60)
        other.kill()
    assert data_fetch.present("anaesthesia") == []
    fetch("anaesthesia")
    assert on_disk(folder) == CONTENTS


def test_a_read_only_folder_serves_what_it_has_and_explains_the_rest(server, monkeypatch):
    with tempfile.TemporaryDirectory() as top:
        (folder := Path(top, "anaesthesia")).mkdir()
        (folder / "case1.mat").write_bytes(CONTENTS["case1.mat"])
        for path in (folder / "case1.mat", folder, Path(top)):
            path.chmod(0o555)
        monkeypatch.setenv("EEGKIT_DATA", top)
        had, refused = child(server, "1 2", "unprivileged").communicate(timeout=60)[0].splitlines()
        assert os.listdir(folder) == ["case1.mat"]
    assert had == "have 1" and server.requests == []
    assert "Permission denied" in refused and "set EEGKIT_DATA" in refused


def test_a_data_folder_that_is_a_file(server, folder):
    folder.parent.touch()
    assert data_fetch.present("anaesthesia") == []
    with pytest.raises(FetchError, match="set EEGKIT_DATA"):
        fetch("anaesthesia")


def test_the_command_lists_without_downloading(server, folder, capsys):
    assert main([]) == 0
    listing = capsys.readouterr().out
    assert all(f"{n}: {d.title}" in listing for n, d in data_fetch.DATASETS.items())
    assert "0.9 MB, 0 of 3 files here. Licence: CC BY 4.0" in listing
    assert server.requests == [] and not folder.parent.exists()


def test_the_command_fetches_subjects(server):
    assert main(["anaesthesia", "--subjects", "1", "03"]) == 0
    assert data_fetch.present("anaesthesia") == ["case1.mat", "case3.mat"]


def test_the_command_states_a_missing_licence_and_carries_on_after_a_failure(server, capsys):
    assert main(["fatwake", "anaesthesia"]) == 1
    out, err = capsys.readouterr()
    assert "Licence: none stated" in out and "Could not get 13 of 13 files of fatwake" in err
    assert len(data_fetch.present("anaesthesia")) == 3


def test_ctrl_c_keeps_finished_files_only(server, folder, monkeypatch, capsys):
    def interrupt(job, received):
        if job.done and received:
            raise KeyboardInterrupt

    monkeypatch.setattr(_download._Job, "_report", interrupt)
    assert main(["anaesthesia"]) == 130
    assert list(on_disk(folder)) == ["case1.mat"] and "Stopped" in capsys.readouterr().err


@pytest.mark.parametrize("arguments", [["blink"], ["--subjects", "1"]])
def test_the_command_refuses_bad_arguments(arguments, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(arguments)
    assert "data set" in capsys.readouterr().err.splitlines()[-1]
