"""BrainFlow's files have no header. The place of the time column and the rate tell the board."""

import numpy as np

from eegkit.readers._messages import ReadError, listing
from eegkit.readers._tables._columns import Table, rises
from eegkit.readers._time._stamps import typical_step

# By time column, the boards' rate and first and last EEG column, as BrainFlow describes them.
_BOARDS = {
    2: [(250, 1, 1)],  # Callibri EEG, Synchroni Uno
    4: [(250, 1, 2)],  # Synchroni Trio
    5: [(250, 1, 4), (256, 1, 4)],  # Enophone, Muse 2016
    6: [(250, 1, 4), (256, 1, 4)],  # Explore, Muse 2 and S
    9: [(250, 1, 8), (250, 1, 7), (256, 1, 4)],  # PiEEG, Synchroni Octo, Muse S Athena
    10: [(250, 1, 8), (256, 1, 8), (250, 1, 4)],  # Notion, Crown, BrainBit
    11: [(125, 1, 8), (500, 1, 8)],  # Knight, BioListener
    12: [(512, 1, 8), (2000, 1, 8)],  # ANT Neuro
    13: [(200, 1, 4)],  # Ganglion
    15: [(50, 1, 8)],  # AAVAA
    16: [(250, 1, 8)],  # BrainAlive
    17: [(250, 0, 7)],  # Unicorn
    20: [(125, 1, 8), (2000, 1, 16), (16000, 1, 16)],  # Knight IMU, ANT Neuro
    22: [(250, 1, 8), (1000, 1, 8)],  # Cyton
    23: [(250, 1, 8), (1600, 1, 4)],  # NtlWifi, Ganglion over Wi-Fi
    25: [(500, 1, 23)],  # OB3000
    27: [(250, 9, 24)],  # Galea
    30: [(125, 1, 16), (250, 1, 16), (1000, 1, 16)],  # Cyton with Daisy, synthetic board
    32: [(4096, 1, 24)],  # ANT Neuro
    33: [(512, 1, 32)],  # FreeEEG32
    34: [(250, 1, 32)],  # Explore+
    **{time: [(2000, 1, 32), (16000, 1, 32)] for time in (36, 60)},  # ANT Neuro
    **{time: [(2000, 1, 64), (16000, 1, 64)] for time in (68, 92)},
    129: [(256, 1, 128)],  # FreeEEG128
}
_NOT_EEG = {
    (2, 125): "Callibri ECG",
    (2, 1000): "Callibri EMG",
    (3, 500): "gForce EMG",
    (9, 500): "gForce EMG",
    (18, 512): "Shimmer ECG",
    (18, 250): "the synthetic board's other sensors",
}
_SENSORS = 70  # Hz; motion, pulse and skin sensors are slower


def recognise(table: Table) -> None:
    """Give the columns of a table without names their roles, if it is BrainFlow's."""
    width = len(table.names)
    # The last column is a marker, except in early versions.
    clocks = [i for i in (width - 2, width - 1) if i > 1 and 1e9 < table.top[i, 0] < 4e9]
    if not clocks or not rises(table.top[time := clocks[0]]):
        return
    counter = 15 if time == 17 else 0
    packets = table.top[counter][np.abs(table.top[counter]) < 1e15]
    if (packets % 1).any() or np.count_nonzero(np.diff(packets) < 0) > len(packets) / 10:
        return
    table.assign(time, "time", tick=1.0)
    table.assign(counter, "counter")
    if marked := time == width - 2:
        table.assign(-1, "marker")
    step = typical_step(table.top[time][np.isfinite(table.top[time])], 1.0)
    boards = _BOARDS.get(time, [])
    near = [board for board in boards if 0.75 < board[0] * step < 1.33]
    others = [
        what for (at, fs), what in _NOT_EEG.items() if at == time and 0.9 < fs * step < 1.1
    ] * marked
    if not near and (others or (step * _SENSORS > 1 and time > 3)):
        raise ReadError(
            f"It holds no raw EEG: its columns and rate are those of BrainFlow's file for "
            f"{others[0] if others else 'motion, pulse or skin sensors'}. If it is EEG after all, "
            "add a first line that names the columns."
        )
    if not (boards := near or boards):
        table.notes.append("This BrainFlow board is not known: some channels may not be EEG.")
        return
    layouts = [set(range(first, last + 1)) for _, first, last in boards]
    sure, possible = set.intersection(*layouts), set.union(*layouts)
    for i in table.having("unknown"):
        table.assign(i, "eeg" if i in sure else "unknown" if i in possible else "other", unit="µV")
    table.device, table.timing.device_rates = "BrainFlow", tuple(board[0] for board in boards)
    table.notes.append(f"Read as a BrainFlow file, in µV, with Unix time in column {time + 1}.")
    if doubtful := [str(i + 1) for i in sorted(possible - sure)]:
        table.notes.append(
            f"Several boards write this layout, and not all have EEG in column {listing(doubtful)}."
        )
