"""Whether the person at the page may use this machine's ports, Bluetooth and network."""

import os

from eegkit._checks import InputError

local: bool | None = None  # the kit's server sets this in each visitor's process


def require() -> None:
    """In JupyterLab the user runs any code anyway. Voila does not say who its visitor is."""
    voila = any(f"VOILA_{name}" in os.environ for name in ("KERNEL_ID", "PREHEAT", "REQUEST_URL"))
    if os.environ.get("EEGKIT_NO_HEADBAND") or (voila if local is None else not local):
        raise InputError(
            "A headband can be connected only from the computer that runs the kit: start "
            "eegkit serve or eegkit lab on your own."
        )
