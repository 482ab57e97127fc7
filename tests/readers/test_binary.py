"""The binary formats: read back, damaged, too large, and naming files that are not theirs."""

import gzip
import io
import pickle
import struct
import tracemalloc
import zipfile

import edfio
import h5py
import mne
import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose
from recordings import eeg, noted, refused, save, table
from scipy.io import savemat

import eegkit
from eegkit.readers import LIMITS, _formats, _limits, recordings_in

X = eeg()
T = np.arange(1500) / 250
NAMES = ["Fp1", "Fp2"]
CSV = "\n".join(table("time,Fp1,Fp2", T, *X)) + "\n"


@pytest.fixture
def folder(tmp_path):
    """The recording's own folder, inside one that is not its own."""
    (tmp_path / "own").mkdir()
    return tmp_path / "own"


def same(path, names=NAMES, x=X, **arguments):
    recording = eegkit.read(path, **arguments)
    assert (recording.fs, recording.channels) == (250, names)
    assert_allclose(recording.data, x, atol=0.06)
    return recording


def refused_unread(path, match):
    """Refused, and before any memory to speak of was taken."""
    refused(path, match)  # also loads the libraries
    tracemalloc.start()
    try:
        refused(path, match)
        assert tracemalloc.get_traced_memory()[1] < 60e6
    finally:
        tracemalloc.stop()


def patch(path, place, new):
    content = bytearray(path.read_bytes())
    place = content.index(place) if isinstance(place, bytes) else place
    content[place : place + len(new)] = new
    path.write_bytes(content)
    return path


def edf(path, unit="uV", scale=1, extra=(), **more):
    signals = [
        edfio.EdfSignal(x * scale, 250, label=name, physical_dimension=unit)
        for name, x in zip(NAMES, X, strict=True)
    ]
    edfio.Edf([*signals, *extra], **more).write(path)
    return path


def brainvision(folder, data="a.eeg", markers="a.vmrk", channels=2):
    X.T.astype("<f4").tofile(folder / "a.eeg")
    marks = ["Mk1=New Segment,,1,1,0", "Mk2=New Segment,,501,1,0"]
    save(folder / "a.vmrk", ["Brain Vision Data Exchange Marker File", "[Marker Infos]", *marks])
    text = f"""Brain Vision Data Exchange Header File Version 1.0
        [Common Infos]
        DataFile={data}
        MarkerFile={markers}
        DataFormat=BINARY
        DataOrientation=MULTIPLEXED
        NumberOfChannels={channels}
        SamplingInterval=4000
        [Binary Infos]
        BinaryFormat=IEEE_FLOAT_32
        [Channel Infos]
        Ch1=Fp1,,1,µV
        Ch2=Fp2,,0.001,mV"""
    return save(folder / "a.vhdr", [line.strip() for line in text.splitlines()])


def eeglab(folder, data=X, nested=True, **changes):
    X.T.astype("<f4").tofile(folder / "a.fdt")
    places = np.array([(name,) for name in NAMES], dtype=[("labels", object)])
    fields = {"data": data, "srate": 250.0, "nbchan": 2, "pnts": 1500, "trials": 1}
    fields |= {"chanlocs": places, "event": np.empty(0), **changes}
    savemat(folder / "a.set", {"EEG": fields} if nested else fields)
    return folder / "a.set"


def hdf5(path):
    return h5py.File(path, "w", userblock_size=512)


def chars(group, name, text):
    dataset = group.create_dataset(name, data=np.array([[ord(c)] for c in text], "u2"))
    dataset.attrs["MATLAB_class"] = np.bytes_("char")
    return dataset


def xdf(path, kinds=("EEG", "Markers"), rows=range(1500), claim=None):
    def chunk(tag, key, content):
        return struct.pack("<BIHI", 4, len(content) + 6, tag, key) + content

    content = b"XDF:"
    for key, kind in enumerate(kinds):
        text = kind == "Markers"
        names = "".join(f"<channel><label>{name}</label></channel>" for name in NAMES)
        header = (
            f"<info><name>s{key}</name><type>{kind}</type><channel_count>{2 - text}</channel_count>"
            f"<nominal_srate>{250 * (not text)}</nominal_srate><channel_format>"
            f"{'string' if text else 'float32'}</channel_format>"
            f"<desc><channels>{names}</channels></desc></info>"
        )
        samples = [struct.pack("<Bd2f", 8, 50 + T[i], *X[:, i]) for i in rows]
        samples = [struct.pack("<BdBB", 8, 54, 1, 2) + b"go"] if text else samples
        content += chunk(2, key, header.encode())
        for i in range(0, len(samples), 100):
            part = samples[i : i + 100]
            content += chunk(3, key, struct.pack("<BI", 4, claim or len(part)) + b"".join(part))
    path.write_bytes(content)
    return path


def zipped(path, files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize(
    ("unit", "scale", "note"),
    [
        ("mV", 1e-3, "from mV"),
        ("", 1, "No unit"),
        ("", 1e-3, "taken as mV"),
        ("V", 1, "says V, but"),
        ("mV", 1, "says mV, but"),
        ("uV", 1e-3, "says µV, but"),
    ],
)
def test_edf_units(folder, unit, scale, note):
    assert noted(same(edf(folder / "a.edf", unit, scale)), note)
    same(folder / "a.edf", unit=1 / scale)


def test_edf_of_a_sleep_laboratory(folder):
    extra = [
        edfio.EdfSignal(eeg(1, 3000)[0], 500, label="ECG II", physical_dimension="uV"),
        edfio.EdfSignal(X[0, :300], 50, label="EOG left", physical_dimension="uV"),
        edfio.EdfSignal(X[0], 250, label="Oxygen", physical_dimension="%"),
    ]
    marks = [edfio.EdfAnnotation(1, 2, "éveil")]
    recording = same(edf(folder / "a.EDF", extra=extra, annotations=marks))
    assert recording.labels == [(1, 3, "éveil")]
    assert noted(recording, "not EEG: ECG II, Oxygen")
    assert noted(recording, "another rate: EOG left")


def test_discontinuous_edf_keeps_its_gap(folder):
    marks = [edfio.EdfAnnotation(1, 2, "a"), edfio.EdfAnnotation(8.5, 0, "b")]
    path = edf(folder / "a.edf", annotations=marks)
    patch(patch(path, b"EDF+C", b"EDF+D"), b"+5\x14\x14", b"+8")
    recording = same(path, x=np.insert(X, [1250] * 750, np.nan, axis=1))
    assert recording.labels == [(1, 3, "a"), (8.5, 8.5, "b")]


def test_edf_filling_under_a_gap_mark_is_nan(folder):
    marks = [edfio.EdfAnnotation(1, 1, "BAD_gap"), edfio.EdfAnnotation(4, 2, "BAD_gap@@Fp2")]
    x = X.copy()
    x[:, 250:500] = x[1, 1000:] = np.nan
    assert same(edf(folder / "a.edf", annotations=marks), x=x).labels == []


def test_edf_is_read_as_mne_reads_it(folder):
    marks = [edfio.EdfAnnotation(1, 2, "a"), edfio.EdfAnnotation(2.5, None, "b@@Fp2")]
    path = edf(folder / "a.edf", annotations=marks)
    ours = eegkit.read(path)
    theirs = eegkit.Recording.from_mne(mne.io.read_raw_edf(path, verbose="error"))
    assert_allclose(ours.data, theirs.data, atol=1e-9)
    assert ours.labels == theirs.labels == [(1, 3, "a"), (2.5, 2.5, "b")]


def test_edf_cut_short(folder):
    path = edf(folder / "a.edf")
    path.write_bytes(path.read_bytes()[:-1500])
    assert noted(same(path, x=X[:, :1000]), "cut short")


@pytest.mark.parametrize(
    ("place", "claim", "cause"),
    [
        (252, b"9999", "limit"),
        (252, b"-1  ", "damaged"),
        (256 + 2 * 216, b"9999999999999999", "cut short"),
        (244, b"nan     ", "damaged"),
    ],
)
def test_absurd_edf_headers(folder, place, claim, cause):
    refused_unread(patch(edf(folder / "a.edf"), place, claim), cause)


def test_brainvision(folder):
    assert noted(same(brainvision(folder)), "paused or cut at 1 place")
    same(brainvision(folder, "old name.eeg", "old name.vmrk"))
    same(zipped(folder / "a.zip", {f"night/{p.name}": p.read_bytes() for p in folder.iterdir()}))
    refused_unread(brainvision(folder, channels=10**9), "limit")
    brainvision(folder)
    (folder / "a.vmrk").unlink()
    assert noted(same(folder / "a.eeg"), "marker file")
    (folder / "a.eeg").unlink()
    refused(folder / "a.vhdr", "'a.eeg' is missing")


@pytest.mark.parametrize("name", ["../a.eeg", "..\\a.eeg", "{}/a.eeg", "C:a.eeg"])
def test_headers_cannot_name_files_elsewhere(folder, name):
    brainvision(folder.parent)
    eeglab(folder.parent)
    name = name.format(folder.parent)
    refused(brainvision(folder, data=name), "not a plain file name")
    refused(brainvision(folder, markers=name.replace("eeg", "vmrk")), "not a plain file name")
    refused(eeglab(folder, name.replace("eeg", "fdt")), "not a plain file name")


@pytest.mark.parametrize("name", ["a.eeg", "a.vmrk", "a.fdt"])
def test_links_out_of_the_folder_are_not_followed(folder, name):
    header = eeglab(folder, name) if name == "a.fdt" else brainvision(folder)
    (folder / name).symlink_to((folder / name).rename(folder.parent / name))
    refused(header, "link")


@pytest.mark.parametrize("nested", [True, False])
def test_eeglab(folder, nested):
    same(eeglab(folder, X, nested))
    same(eeglab(folder, "a.fdt", nested))
    same(eeglab(folder, "renamed.fdt", nested))
    refused(eeglab(folder, "a.fdt", nested, pnts=1400), "damaged")
    refused(eeglab(folder, X.reshape(2, 500, 3), nested, pnts=500, trials=3), "epochs")
    refused_unread(eeglab(folder, "a.fdt", nested, pnts=10**11), "limit")


def test_fif_in_parts(folder):
    x = np.tile(X, 100)
    raw = eegkit.Recording(x, 250, NAMES).to_mne()
    parts = raw.save(folder / "a_raw.fif", split_size="2MB", verbose="error")
    assert len(parts) == 2
    assert recordings_in(parts) == parts[:1]
    same(parts[0], x=x)
    parts[1].rename(folder.parent / "aw-1.fif")
    assert noted(eegkit.read(parts[0]), "which is missing")
    refused(patch(parts[0], b"a_raw-1.fif", b"../aw-1.fif"), "not a plain file name")
    refused(
        patch(parts[0].rename(folder / "a_raw-9.fif"), b"../aw-1.fif", b"a_raw-9.fif"), "circle"
    )
    refused_unread(patch(folder / "a_raw-9.fif", 44, b"\x7f\xff\xff\xff"), "damaged")


def test_compressed_fif_with_a_trigger(folder):
    info = mne.create_info([*NAMES, "S"], 250, ["eeg", "eeg", "stim"])
    raw = mne.io.RawArray(np.vstack([X / 1e6, T]), info, verbose="error")
    same(raw.save(folder / "a_raw.fif.gz", verbose="error")[0])


@pytest.mark.parametrize("claimed", [1500, 0, 99999])
@pytest.mark.parametrize("dtype", ["<i2", "<i4"])
def test_neuroscan_of_either_depth(folder, dtype, claimed):
    data = np.round(X.T * 10).astype(dtype).tobytes()
    head = bytearray(b"Version 3.0".ljust(1050, b"\0"))
    for place, form, value in [(370, "H", 2), (376, "H", 250), (864, "i", claimed)]:
        struct.pack_into("<" + form, head, place, value)
    struct.pack_into("<i", head, 886, 1050 + len(data))
    for i, name in enumerate(NAMES):
        struct.pack_into("<19s2f32xf8xf", head, 900 + 75 * i, name.encode(), 1 + i, 2, 204.8, 0.1)
    (folder / "a.cnt").write_bytes(head + data + struct.pack("<Bii", 2, 0, 0))
    same(folder / "a.cnt")
    refused_unread(patch(folder / "a.cnt", 370, b"\xff\xff"), "limit")


def test_xdf(folder):
    path = folder / "a.xdf"
    recording = same(
        xdf(path, ("Accelerometer", "Markers", "EEG"), np.r_[:500, 750:1500]),
        x=np.where((T >= 2) & (T < 3), np.nan, X),
    )
    assert recording.labels == [(4, 4, "go")]
    path.write_bytes(path.read_bytes()[:-3])
    assert noted(eegkit.read(path), "cut off")
    refused(xdf(path, ("EEG", "EEG")), "several EEG streams")
    refused(xdf(path, ("PPG",)), "no raw EEG")
    refused_unread(xdf(path, claim=2**32 - 1), "damaged")


def test_numpy(folder):
    path = folder / "a.npy"
    for x in (X, X.T, X.astype(">f4"), X[None] / 1e6):
        np.save(path, x)
        refused(path, "rate", "fs")
        same(path, ["ch1", "ch2"], fs=250)
    np.save(path, np.rec.fromarrays([T, *X], names=["time", *NAMES]))
    same(path)
    np.savez_compressed(folder / "a.npz", data=X / 1e3, sfreq=250, ch_names=NAMES, unit="mV", y=T)
    same(folder / "a.npz")
    np.savez(folder / "a.npz", before=X, after=X)
    refused(folder / "a.npz", "Several of its arrays")
    np.save(path, X.reshape(2, 3, 500))
    refused(path, "epochs")
    np.save(path, X * 1j)
    refused(path, "real numbers")
    for shape, cause in [((10**6, 10**6), "limit"), ((2, 10**8), "damaged")]:
        with path.open("wb") as file:
            header = {"descr": "<f8", "fortran_order": False, "shape": shape}
            np.lib.format.write_array_header_1_0(file, header)
        refused_unread(path, cause)


class Trap:
    def __init__(self, path):
        self.path = str(path)

    def __reduce__(self):
        return open, (self.path, "w")


def test_pickles_are_never_loaded(folder):
    trap = np.array([Trap(folder / "sprung")])
    np.save(folder / "a.npy", trap)
    np.savez(folder / "a.npz", data=X, fs=250, info=trap)
    (folder / "b.npy").write_bytes(pickle.dumps(trap))
    for name in ("a.npy", "a.npz", "b.npy"):
        refused(folder / name, "pickle")
    assert not (folder / "sprung").exists()


@pytest.mark.parametrize("compressed", [False, True])
def test_matlab_5(folder, compressed):
    cells = np.array(NAMES, dtype=object)
    for variables in [
        {"eeg": X.T, "Fs": 250, "channels": cells},
        {"s": {"signal": X, "t": T, "labels": NAMES, "who": {"age": 30}}},
        {"Fp1": X[0], "Fp2": X[1], "time": T},
    ]:
        savemat(folder / "a.mat", variables, do_compression=compressed)
        same(folder / "a.mat")


def test_absurd_matlab_5(folder):
    savemat(folder / "a.mat", {"s": {"cells": np.zeros((3, 7), dtype=object)}})
    patch(folder / "a.mat", struct.pack("<2i", 3, 7), struct.pack("<2i", 20000, 20000))
    refused_unread(folder / "a.mat", "damaged")
    savemat(folder / "a.mat", {"x": np.zeros(70_000_000, "u1")}, do_compression=True)
    refused_unread(folder / "a.mat", "unpacks")


def test_matlab_5_that_would_crash_scipy(folder):
    savemat(folder / "a.mat", {"s": {"a": X, "b": X}})
    real, imaginary = (struct.pack("<3I", 6, 8, flags) for flags in (6, 0x806))
    refused(patch(folder / "a.mat", real, imaginary), "damaged")
    savemat(folder / "a.mat", {"name": "Fp1"})
    two_sides, none = (struct.pack("<4I", 5, size, 1, 3) for size in (8, 0))
    refused(patch(folder / "a.mat", two_sides, none), "damaged")


def test_matlab_7_3(folder):
    with hdf5(folder / "a.mat") as file:
        file["s/data"], file["s/fs"] = X.T, [[250.0]]
        labels = [[chars(file, f"#refs#/{name}", name).ref] for name in NAMES]
        file.create_dataset("s/labels", data=labels, dtype=h5py.ref_dtype)
    same(folder / "a.mat")
    with hdf5(eeglab(folder)) as file:
        chars(file, "data", "a.fdt")
        file["srate"], file["nbchan"], file["pnts"] = [[250.0]], [[2.0]], [[1500.0]]
    same(folder / "a.set", ["ch1", "ch2"])
    with hdf5(folder / "a.mat") as file:
        file.create_dataset("data", (10**6, 10**6), "f8", chunks=(10, 10))
    refused_unread(folder / "a.mat", "limit")


@pytest.mark.parametrize("way", ["link", "storage", "virtual", "cell"])
def test_hdf5_cannot_name_other_files(folder, way):
    other, raw = str(folder.parent / "other.h5"), str(folder.parent / "other.bin")
    X.tofile(raw)
    with h5py.File(other, "w") as file:
        file["data"] = X
    with hdf5(folder / "a.mat") as file:
        if way == "link":
            file["data"] = h5py.ExternalLink(other, "data")
        elif way == "virtual":
            layout = h5py.VirtualLayout(X.shape, "f8")
            layout[:] = h5py.VirtualSource(other, "data", X.shape)
            file.create_virtual_dataset("data", layout)
        else:
            name = "data" if way == "storage" else "#refs#/a"
            stored = file.create_dataset(name, X.shape, "f8", external=[(raw, 0, X.nbytes)])
            if way == "cell":
                file.create_dataset("data", data=[[stored.ref]], dtype=h5py.ref_dtype)
    refused(folder / "a.mat", "another file", fs=250)


def test_excel(folder):
    book = openpyxl.Workbook()
    book.active.append(["Subject", 7])
    sheet = book.create_sheet("EEG")
    times = (
        np.datetime64("2024-01-01T23:59:58") + np.arange(1500) * np.timedelta64(4, "ms")
    ).tolist()
    for row in [["My nap"], [], ["time", *NAMES], *zip(times, *X.tolist(), strict=True)]:
        sheet.append(row)
    book.save(folder / "a.xlsx")
    assert noted(same(folder / "a.xlsx"), "sheet 'EEG'")
    with zipfile.ZipFile(folder / "a.xlsx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    name = "xl/worksheets/sheet2.xml"
    entity = f'<!DOCTYPE a [<!ENTITY e SYSTEM "{save(folder.parent / "b.txt", ["b"])}">]>'.encode()
    refused(zipped(folder / "b.xlsx", parts | {name: entity + parts[name]}), "entities")
    far = parts[name].replace(b'<row r="1503"', b'<row r="999999999"')
    refused(zipped(folder / "b.xlsx", parts | {name: far}), "more rows")
    book.copy_worksheet(sheet)
    book.save(folder / "a.xlsx")
    refused(folder / "a.xlsx", "Several sheets")


def test_archives(folder):
    path = folder / "a.zip"
    same(zipped(path, {"a/b.csv": CSV, "README.txt": "hello", "__MACOSX/a/._b.csv": "\0"}))
    (folder / "a.csv.gz").write_bytes(gzip.compress(CSV.encode()))
    same(folder / "a.csv.gz")
    refused(zipped(path, {"a.csv": CSV, "b.csv": CSV}), "several recordings")
    refused(zipped(path, {"a.png": ""}), "no recording")
    refused(zipped(path, {"a.csv": zipped(io.BytesIO(), {"a.csv": CSV}).getvalue()}), "within")
    refused(zipped(path, {"a.csv": CSV}, zipfile.ZIP_BZIP2), "Unzip it first")
    refused(zipped(path, {f"{i}.png": "" for i in range(1001)}), "limit")
    link = zipfile.ZipInfo("a.csv")
    link.external_attr = 0o120777 << 16
    for name in ("../a.csv", "b\\..\\..\\a.csv", str(folder.parent / "a.csv"), "C:/a.csv", link):
        with pytest.raises(eegkit.ReadError, match="outside the archive"):
            eegkit.read(zipped(path, {name: CSV}))
    assert list(folder.parent.iterdir()) == [folder]


@pytest.mark.slow
def test_bombs(folder):
    zeros = b"0\n" * 35_000_000
    refused_unread(zipped(folder / "a.zip", {"a.csv": zeros}), "unpacks")
    (folder / "a.gz").write_bytes(gzip.compress(zeros))
    refused_unread(folder / "a.gz", "unpacks")


def test_limits(folder, monkeypatch):
    assert LIMITS.values > 2 * 8 * 3600 * 256 * 32
    for channels in (600, 50_000):
        lines = table(",".join(f"ch{i}" for i in range(channels)), *eeg(channels, 5))
        refused(save(folder / "a.csv", lines), f"{channels:,} channels and the limit is 512")
    with (folder / "a.csv").open("w") as file:  # sparse: it takes no room on disk
        file.write("Fp1\n" + "1.5\n-2.5\n" * 500_000)
        file.truncate(5 * 10**9)
    refused_unread(folder / "a.csv", "values")
    (folder / "a.csv").write_text(CSV)
    monkeypatch.setattr(_limits, "LIMITS", LIMITS._replace(values=2000, unpacked_bytes=9000))
    refused(folder / "a.csv", "values")
    refused(zipped(folder / "a.zip", {"a.csv": CSV}), "unpacks")
    monkeypatch.setattr(_formats, "LIMITS", LIMITS._replace(file_bytes=9000))
    refused(folder / "a.csv", "GB and the limit")
