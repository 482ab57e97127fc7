"""Live signal from a headband, through BrainFlow: ``pip install "eegkit[live]"``.

No physical device has been tried: only BrainFlow's synthetic and playback boards.
"""

from eegkit.live._board import Board, boards, connect
from eegkit.live._contact import contact
from eegkit.live._record import record

__all__ = ["Board", "boards", "connect", "contact", "record"]
