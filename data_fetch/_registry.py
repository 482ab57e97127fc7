"""Every public data set: who made it, on what terms it is shared, and where its files are."""

import re
from dataclasses import dataclass
from pathlib import Path

NO_LICENCE = "none stated"
OPEN_LICENCES = {  # these let anyone pass the data on, changed or not, given credit
    "CC BY 4.0": "https://creativecommons.org/licenses/by/4.0/",
    "ODC-By 1.0": "https://opendatacommons.org/licenses/by/1-0/",
}
SMALL = 50_000_000  # bytes: what a Binder image can carry without starting slowly


@dataclass(frozen=True)
class File:
    """One file of a data set."""

    size: int  # bytes; an estimate where the publisher's figure is not known in advance
    checksum: str | None  # "sha256:…"; None where only the source's own listing knows it
    sources: tuple[str, ...]  # best first: an address, or "figshare:ID" for an article's listing
    subject: str | None = None  # None for a file that all subjects need


@dataclass(frozen=True)
class Dataset:
    """A public data set. `files` maps each name in its folder to the facts about that file."""

    title: str
    licence: str
    citation: str
    files: dict[str, File]
    sample: tuple[str, ...] = ()  # the subjects that stand for it in a small download

    @property
    def subjects(self) -> tuple[str, ...]:
        """Who can be fetched singly. Empty if the data set only comes whole."""
        return tuple(dict.fromkeys(f.subject for f in self.files.values() if f.subject))

    @property
    def small_and_open(self) -> bool:
        """Whether it, or its `sample`, is under 50 MB and may be passed on freely, given credit."""
        files = [f for f in self.files.values() if not self.sample or f.subject in self.sample]
        return self.licence in OPEN_LICENCES and sum(file.size for file in files) < SMALL


def _checksums() -> dict[str, list[list[str]]]:
    text = Path(__file__).with_name("checksums.txt").read_text(encoding="utf-8")
    blocks = (block.splitlines() for block in text.split("\n\n")[1:])
    return {head.strip("[]"): [line.split() for line in lines] for head, *lines in blocks}


def _files(dataset: str, subject: str | None, *homes: str, only: str = "") -> dict[str, File]:
    """The files with `only` in their name. The pattern `subject` finds whose each one is."""
    files = {}
    for name, size, digest in _CHECKSUMS[dataset]:
        if only in name:
            whose = re.search(subject, name) if subject else None
            files[name] = File(
                5_000 if size == "?" else int(size),  # only hypnograms are unknown, and tiny
                f"{'sha1' if len(digest) == 40 else 'sha256'}:{digest}",
                tuple(home if home.startswith("figshare:") else f"{home}/{name}" for home in homes),
                whose[1] if whose else None,
            )
    return files


def _github(repository: str, commit: str, folder: str = "") -> str:
    return f"https://raw.githubusercontent.com/{repository}/{commit}/{folder}".rstrip("/")


_CHECKSUMS = _checksums()
_BLINKS = _github(
    "Lenskiy/DL_EEG_blink_segmentation",
    "a8b677db1345be8dc324ad57d57cf0d6fef69f00",
    "Data/ds002778_prepared",
)
_EEGLAB = _github("sccn/eeglab", "94b8557aa27484c4e2cb4775315802d420b93f32", "sample_data")
_EEGMAT = _github(
    "manel79/EEG-arithmetic-task-Manel-Mestre", "4707c0b46c96d3a3cfc71363fb3ced6dc3cbc2da", "data"
)
_KLADOS = _github(
    "usmanqamarshaikh/Blink_reduction_VMD", "d40f176a64a53543cdf9a166aa45bfb47f749f63"
)
_SURGERY = _github("233lol/DOA-EEMD-CNN_paddle", "dea57fc960ecba47c87cf6c79ae3f1e2a6369007", "data")
_DREAMS = _github(
    "carlosloza/spindles-HMM", "ce69a504531cb49a6d8e5a84a6590cb0aa15dec5", "DatabaseSpindles"
)
_FATWAKE = _github("YayueHou/FAT-WAKE", "93f102e01233ae557f8617ac8e6af1afe4aa03ff")
_MUSE = _github(
    "jordan-bird/eeg-feature-generation",
    "368947ac49ff4e9381e81020a6a04cecc4898783",
    "dataset/original_data",
)

# A data set with no stated licence has one source only: its authors' own repository.
DATASETS = {
    "blinks": Dataset(
        "Six resting recordings with labelled blinks",
        f"{NO_LICENCE} for the labels",
        "Signals: OpenNeuro ds002778. Labels: the authors of Lenskiy/DL_EEG_blink_segmentation",
        _files("blinks", None, f"{_BLINKS}/HyperparameterSearch/Test", only="Search")
        | _files("blinks", None, f"{_BLINKS}/Test/Test", only="Validation"),
    ),
    "eeglab": Dataset(
        "The EEGLAB tutorial recording, with large blinks",
        f"{NO_LICENCE} for the data",
        "Delorme & Makeig 2004",
        _files("eeglab", None, _EEGLAB),
    ),
    "eegmat": Dataset(
        "36 people at rest and in mental arithmetic, cleaned by its authors (not drowsiness)",
        "ODC-By 1.0",
        "Zyma et al. 2019, doi:10.3390/data4010014",
        _files("eegmat", r"Subject(\d+)", "https://physionet.org/files/eegmat/1.0.0", _EEGMAT),
        sample=tuple(f"{number:02}" for number in range(9)),
    ),
    "klados": Dataset(
        "One recording, clean and with eye artifacts added",
        "CC BY 4.0",
        "Klados & Bamidis 2016, doi:10.1016/j.dib.2016.06.032 (inferred from names and shape)",
        _files("klados", None, _KLADOS),
    ),
    "anaesthesia": Dataset(
        "24 surgical patients, one channel with the bispectral index",
        "CC BY 4.0",
        "Liu et al. 2018, doi:10.7717/peerj.4817; Ma 2017, doi:10.6084/m9.figshare.5589841",
        _files("anaesthesia", r"case(\d+)", "figshare:5589841", _SURGERY),
    ),
    "dreams": Dataset(
        "Eight scored half hours of sleep, from a central channel",
        "CC BY-NC-ND",
        "Devuyst, The DREAMS Databases, doi:10.5281/zenodo.2650142",
        _files("dreams", r"excerpt(\d+)", _DREAMS),
    ),
    "sleep_telemetry": Dataset(
        "44 scored nights of 22 people (Sleep-EDF, telemetry study)",
        "ODC-By 1.0",
        "Kemp et al. 2000, doi:10.13026/C2X676",
        _files(
            "sleep_telemetry",
            r"ST7(\d\d)",
            "https://physionet.org/files/sleep-edfx/1.0.0/sleep-telemetry",
            "https://physionet.org/physiobank/database/sleep-edfx/sleep-telemetry",
        ),
    ),
    "driver_fatigue": Dataset(
        "12 drivers, alert and fatigued",
        "CC BY 4.0",
        "Min, Wang & Hu 2017, doi:10.6084/m9.figshare.5202739",
        {
            f"{driver}.zip": File(559_000_000 // 12, None, ("figshare:5202739",), str(driver))
            for driver in range(1, 13)
        },
    ),
    "fatwake": Dataset(
        "Six people, fatigued and awake, one wearable channel (not driving)",
        NO_LICENCE,
        "The authors of YayueHou/FAT-WAKE",
        _files("fatwake", r"_(\d+)_", f"{_FATWAKE}/FAT_WAK_data/FW_UMINDSLEEP/edfdata", only=".edf")
        | _files("fatwake", None, f"{_FATWAKE}/annotation", only=".csv"),
    ),
    "muse_states": Dataset(
        "Four people on a Muse headband: relaxed, neutral, concentrating (not drowsiness)",
        NO_LICENCE,
        "Bird et al. 2018",
        _files("muse_states", r"subject(\w)", _MUSE),
    ),
}
