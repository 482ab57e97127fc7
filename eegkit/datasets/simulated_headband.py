"""Six simulated drivers in a four-channel headband, each sliding once into drowsiness."""

from eegkit.recording import Recording
from eegkit.simulate.headband import drive

TITLE = "Simulated headband drives"


def available() -> list[str]:
    """Names such as "driver1"."""
    return [f"driver{number}" for number in range(1, 7)]


def load(name: str) -> Recording:
    """One drive with its time stamps evened out, "alert" and then "drowsy"."""
    return drive(int(name.removeprefix("driver"))).recording()
