"""The panel that saves a page's results and settings, and loads settings again."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import PurePath
from typing import IO

from eegkit import pipeline
from eegkit._checks import InputError
from eegkit.pipeline._settings import LARGEST
from eegkit.recording import Recording
from eegkit.ui._data.upload import Chooser
from eegkit.ui._page.download import Downloads
from eegkit.ui._page.panel import Panel
from eegkit.ui._report.report import write_report


class Saving:
    """`recording()` and `settings()` give what is on the page; `load(settings)` puts them there.

    `reported()` gives the recordings that go into the report.
    """

    def __init__(
        self,
        recording: Callable[[], Recording],
        settings: Callable[[], pipeline.Settings],
        load: Callable[[pipeline.Settings], list[str]],
        reported: Callable[[], Iterable[Recording]],
    ) -> None:
        self._recording, self._settings, self._load = recording, settings, load
        self._text: bytes | None = None
        self._reported = reported
        self.downloads = Downloads(
            {
                "Report (HTML)": self._report,
                "Cleaned signal (CSV)": self._csv,
                "Cleaned signal (EDF)": self._edf,
                "Features (CSV)": self._features,
                "Settings (JSON)": self._json,
            }
        )
        self.chooser = Chooser(
            self._begin, self._add, self._finish, label="Load settings…", accept=".json"
        )
        parts = [self.downloads, self.downloads.progress.widget, self.chooser]
        self.widget = Panel(parts)

    def _name(self, ending: str) -> str:
        rec = self._recording()
        stem = f"{rec.dataset}_{rec.name}" if rec.dataset else PurePath(rec.name).stem
        return f"{stem}_{ending}"

    def _cleaned(self) -> Recording:
        recording, settings = self._recording(), self._settings()
        one = [settings.channel or ""]
        return pipeline.clean(recording, replace(settings, channels=settings.channels or one))

    def _report(self, file: IO[bytes]) -> str:
        write_report(self._reported(), file, self._settings())
        return self._name("report.html")

    def _csv(self, file: IO[bytes]) -> str:
        pipeline.write_csv(self._cleaned(), file)
        return self._name("cleaned.csv")

    def _edf(self, file: IO[bytes]) -> str:
        pipeline.write_edf(self._cleaned(), file)
        return self._name("cleaned.edf")

    def _features(self, file: IO[bytes]) -> str:
        pipeline.write_csv(pipeline.features(self._recording(), self._settings()), file)
        return self._name("features.csv")

    def _json(self, file: IO[bytes]) -> str:
        file.write(self._settings().to_json().encode())
        return self._name("settings.json")

    def _begin(self, name: str, size: int) -> int:
        if not 0 < size <= LARGEST:
            raise InputError("This is no eegkit settings file: it is empty or far too large.")
        return LARGEST  # so it comes in one piece

    def _add(self, offset: int, piece: bytes) -> None:
        self._text = bytes(piece)

    def _finish(self) -> str:
        text, self._text = self._text, None
        if text is None:
            return ""
        return " ".join(["Settings loaded.", *self._load(pipeline.Settings.from_json(text))])
