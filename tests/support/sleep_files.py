"""Writers of files laid out like those of sleep_telemetry and driver_fatigue, traps included."""

import io
import struct
import zipfile

import numpy as np

from eegkit import datasets, filters, simulate

PSG_CHANNELS = {  # samples in a record of 10 s
    "EEG Fpz-Cz": 1000,
    "EEG Pz-Oz": 1000,
    "EOG horizontal": 1000,
    "EMG submental": 1000,
    "Marker": 100,
}
STEP = 0.25  # µV a count in a PSG
CNT_CHANNELS = ["HEOL", "HEOR", "FP1", "FP2", "VEOU", "VEOL", *(f"E{i}" for i in range(34))]


def _edf_header(channels, records, seconds, kind="", unit="uV"):
    fields = [(8, 0), (80, "X X X X"), (80, "Startdate X X X X"), (8, "01.01.85"), (8, "23.00.00")]
    fields += [(8, 256 * (1 + len(channels))), (44, kind), (8, records), (8, seconds)]
    fields += [(4, len(channels)), *((16, name) for name in channels)]
    limits = [(8, int(-8000 * STEP)), (8, int(8000 * STEP)), (8, -8000), (8, 8000)]
    for field in [(80, ""), (8, unit), *limits, (80, "")]:
        fields += [field] * len(channels)
    fields += [(8, count) for count in channels.values()] + [(32, "")] * len(channels)
    return "".join(str(value).ljust(width) for width, value in fields).encode()


def psg(x, channels=PSG_CHANNELS, unit="uV"):
    """An EDF file with `x` on its first channel and a constant on each of the others."""
    first = next(iter(channels.values()))
    records = np.full((len(x) // first, sum(channels.values())), 1234, "<i2")
    records[:, :first] = np.round(x / STEP).reshape(-1, first)
    return _edf_header(channels, len(records), 10, unit=unit) + records.tobytes()


def hypnogram(stages):
    """An EDF+ file of (onset, duration, text) alone, in one record that lasts 0 s."""
    text = "+0\x14\x14\0" + "".join(f"+{a:g}\x15{b:g}\x14{stage}\x14\0" for a, b, stage in stages)
    text += "\0" * (len(text) % 2)
    return _edf_header({"EDF Annotations": len(text) // 2}, 1, 0, "EDF+C", "") + text.encode()


def night(stages, seconds, seed=0):
    """Fpz-Cz at 100 Hz, with a strong alpha rhythm wherever `stages` say wake."""
    awake = np.zeros(seconds * 100)
    for onset, duration, text in stages:
        awake[round(onset * 100) : round((onset + duration) * 100)] = text.endswith("W")
    return simulate.eeg(seconds, 100, seed, rhythms={"alpha": 0.5 + 3 * awake})


def cnt(data, fs=1000, channels=CNT_CHANNELS, run=1, claimed=-1_234_567):
    """A 32-bit Neuroscan file of `data` (channel name -> µV), with garbage for a sample count.

    Each channel has its own baseline and gain. `run` samples of a channel lie side by side.
    """
    length = len(next(iter(data.values())))
    counts = np.zeros((len(channels), length), "<i4")
    setup, electrodes = bytearray(900), bytearray(75 * len(channels))
    for i, name in enumerate(channels):
        baseline, sensitivity, calibration = 10 * i, 1 + i / 8, 0.5
        counts[i] = np.round(data.get(name, 0) * 204.8 / (sensitivity * calibration)) + baseline
        struct.pack_into("10s", electrodes, 75 * i, name.encode())
        struct.pack_into("<2f", electrodes, 75 * i + 19, 1 + i % 7, 1 + i // 7)
        struct.pack_into("<h10xf8xf", electrodes, 75 * i + 47, baseline, sensitivity, calibration)
    samples = counts.reshape(len(channels), -1, run).swapaxes(0, 1).tobytes()
    setup[:11], setup[225:243] = b"Version 3.0", b"01/01/16\x00\x0009:00:00"
    struct.pack_into("<H4xH", setup, 370, len(channels), fs)
    struct.pack_into("<i", setup, 864, claimed)
    events_at = len(setup) + len(electrodes) + len(samples)
    struct.pack_into("<ifi", setup, 886, events_at, 0, 4 * run if run > 1 else 1)
    # An empty table of events, then a footer long enough to pass for more samples.
    return bytes(setup + electrodes) + samples + struct.pack("<Bii", 2, 0, 0) + b"\x7f" * 5000


def drive(name, seconds):
    """The channels of a .cnt file, made from a simulated driver, on an electrode's offset."""
    recording = datasets.load("simulated_driving", name)
    rows = filters.resample(recording.data, recording.fs, 1000)
    fp1, fp2, eog = np.tile(rows, 2)[:, : seconds * 1000]
    return {"FP1": fp1 + 9000, "FP2": fp2 - 4000, "VEOU": 0.7 * eog, "VEOL": -0.3 * eog}


def driver(number, alert, fatigued):
    """A driver's zip, from the bytes of the two .cnt files; None leaves one out."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(f"{number}/", b"")
        for state, content in (("Fatigue", fatigued), ("Normal", alert)):
            if content is not None:
                archive.writestr(f"{number}/{state} state.cnt", content)
    return buffer.getvalue()
