"""The methods paragraph: what was done, from the settings and the results, with its sources."""

import re
from collections.abc import Iterable, Sequence
from inspect import signature
from typing import NamedTuple

import eegkit
from eegkit import filters
from eegkit.pipeline import Settings, _alpha_peak, _intervals
from eegkit.pipeline._classify import MOST_TRAINED, Classified
from eegkit.pipeline._features import MOST_LOST, MOST_STUCK

# By the way it is cited: the rest of the reference, and its DOI if it has one.
SOURCES = {
    "Abdi 2023": "Drowsiness prognosis using chaos theory. PhD thesis, Simon Fraser University.",
    "Araújo 2019": "Drowsiness detection using a headband and artificial neural networks. "
    "MSc thesis, University of Coimbra.",
    "Bandt & Pompe 2002": "Permutation entropy: a natural complexity measure for time series. "
    "Phys. Rev. Lett. 88, 174102. doi:10.1103/PhysRevLett.88.174102",
    "Chen et al. 2007": "Characterization of surface EMG signal based on fuzzy entropy. "
    "IEEE Trans. Neural Syst. Rehabil. Eng. 15, 266–272. doi:10.1109/TNSRE.2007.897025",
    "Cuesta-Frau 2019": "Slope entropy: a new time series complexity estimator based on both "
    "symbolic patterns and amplitude information. Entropy 21, 1167. doi:10.3390/e21121167",
    "Giveki & Setarehdan 2024": "Driver drowsiness detection using zero crossing rate feature "
    "extracted from EEG signals recorded by consumer-grade headsets (in Persian). "
    "doi:10.22041/ijbme.2024.2037251.1916",
    "Higuchi 1988": "Approach to an irregular time series on the basis of the fractal theory. "
    "Physica D 31, 277–283. doi:10.1016/0167-2789(88)90081-4",
    "Hjorth 1970": "EEG analysis based on time domain properties. "
    "Electroencephalogr. Clin. Neurophysiol. 29, 306–310. doi:10.1016/0013-4694(70)90143-4",
    "Hurst 1951": "Long-term storage capacity of reservoirs. "
    "Trans. Am. Soc. Civ. Eng. 116, 770–799. doi:10.1061/TACEAT.0006518",
    "Inouye et al. 1991": "Quantification of EEG irregularity by use of the entropy of the power "
    "spectrum. Electroencephalogr. Clin. Neurophysiol. 79, 204–210. "
    "doi:10.1016/0013-4694(91)90138-T",
    "Katz 1988": "Fractals and the analysis of waveforms. "
    "Comput. Biol. Med. 18, 145–156. doi:10.1016/0010-4825(88)90041-8",
    "Manis et al. 2017": "Bubble entropy: an entropy almost free of parameters. "
    "IEEE Trans. Biomed. Eng. 64, 2711–2718. doi:10.1109/TBME.2017.2664105",
    "Pedregosa et al. 2011": "Scikit-learn: machine learning in Python. "
    "J. Mach. Learn. Res. 12, 2825–2830.",
    "Petrosian 1995": "Kolmogorov complexity of finite sequences and recognition of different "
    "preictal EEG patterns. Proc. 8th IEEE Symp. Computer-Based Medical Systems, 212–217. "
    "doi:10.1109/CBMS.1995.465426",
    "Pincus 1991": "Approximate entropy as a measure of system complexity. "
    "PNAS 88, 2297–2301. doi:10.1073/pnas.88.6.2297",
    "Richman & Moorman 2000": "Physiological time-series analysis using approximate entropy and "
    "sample entropy. Am. J. Physiol. Heart Circ. Physiol. 278, H2039–H2049. "
    "doi:10.1152/ajpheart.2000.278.6.H2039",
    "Rostaghi & Azami 2016": "Dispersion entropy: a measure for time-series analysis. "
    "IEEE Signal Process. Lett. 23, 610–614. doi:10.1109/LSP.2016.2542881",
    "Shahbakhti et al. 2023": "Fusion of EEG and eye blink analysis for detection of driver "
    "fatigue. IEEE Trans. Neural Syst. Rehabil. Eng. doi:10.1109/TNSRE.2023.3267114",
    "Shahbakhti 2024": "Assessing consciousness levels using a single frontal "
    "electroencephalogram channel. Doctoral thesis, Kaunas University of Technology.",
    "Welch 1967": "The use of fast Fourier transform for the estimation of power spectra. "
    "IEEE Trans. Audio Electroacoust. 15, 70–73. doi:10.1109/TAU.1967.1161901",
}
# A measure's words, where they are not its name, and its source.
MEASURES = {
    "sd": ("standard deviation", ""),
    **{f"{band}_share": (f"relative {band} power", "") for band in filters.BANDS},
    "theta_over_alpha": ("the ratio of theta to alpha power", ""),
    "hjorth_mobility": ("Hjorth mobility", "Hjorth 1970"),
    "hjorth_complexity": ("Hjorth complexity", "Hjorth 1970"),
    "spectral_entropy": ("", "Inouye et al. 1991"),
    "sample_entropy": ("", "Richman & Moorman 2000"),
    "approximate_entropy": ("", "Pincus 1991"),
    "fuzzy_entropy": ("", "Chen et al. 2007"),
    "permutation_entropy": ("", "Bandt & Pompe 2002"),
    "dispersion_entropy": ("", "Rostaghi & Azami 2016"),
    "bubble_entropy": ("", "Manis et al. 2017"),
    "slope_entropy": ("", "Cuesta-Frau 2019"),
    "higuchi_fd": ("Higuchi's fractal dimension", "Higuchi 1988"),
    "katz_fd": ("Katz's fractal dimension", "Katz 1988"),
    "petrosian_fd": ("Petrosian's fractal dimension", "Petrosian 1995"),
    "hurst_exponent": ("the Hurst exponent", "Hurst 1951"),
}
RECIPES = {
    "sleep_onset": "Shahbakhti 2024",
    "fatigue_blinks": "Shahbakhti 2024",
    "fatigue_fusion": "Shahbakhti et al. 2023",
    "prognosis": "Abdi 2023",
    "zero_crossings": "Giveki & Setarehdan 2024",
    "headband_network": "Araújo 2019",
}
_UNITS = {"person": "people", "block": "blocks of time", "stretch": "stretches"}


class Done(NamedTuple):
    """What happened to one channel of one recording."""

    recording: str
    channel: str
    fs: float
    simulated: bool
    reference: list[str]  # the notes that say so
    steps: list[str]  # of `clean_trace`
    bad: float  # seconds
    windows: int
    left_out: int


def paragraph(done: Sequence[Done], settings: Settings, found: Classified | None) -> str:
    """The methods, as plain text."""
    s, count = settings, len({each.recording for each in done})
    made_up = len({each.recording for each in done if each.simulated})
    rates = _listed(f"{each.fs:g}" for each in done)
    channels = list(dict.fromkeys(each.channel for each in done))
    bad = sum({each.recording: each.bad for each in done}.values())
    windows, left_out = sum(each.windows for each in done), sum(each.left_out for each in done)
    references = _listed(note[0].lower() + note[1:-1] for each in done for note in each.reference)
    bands = ", ".join(f"{name} {a:g}–{b:g}" for name, (a, b) in filters.BANDS.items())
    (a, b), (c, d) = _alpha_peak.FLANKS
    sentences = [
        f"EEG from {count} recording{'s' * (count > 1)}"
        + f" ({made_up} simulated)" * bool(made_up)
        + f", sampled at {rates} Hz, was analysed at channel{'s' * (len(channels) > 1)} "
        f"{_listed(channels)} with eegkit {eegkit.__version__}.",
        f"It was re-{references}." if references else "The recorded reference was kept.",
        f"Stretches marked as bad ({bad:.1f} s in all) were removed first." * bool(bad),
        _cleaning(done, s),
        f"In windows of {s.window:g} s, one every {s.step:g} s, we computed "
        f"{_listed(map(_measure, s.measures))}.",
        f"A window was left out if more than {MOST_LOST:.0%} of it was lost"
        + (", " if bad else " or ")
        + f"more than {MOST_STUCK:.0%} was flat or clipped"
        + ", or any of it was marked as bad" * bool(bad)
        + f" ({left_out} of {windows} windows).",
        "Power spectra were estimated by Welch's method (Welch 1967), with Hann windows of 4 s "
        f"that overlap by half, and band power is the area under them ({bands} Hz).",
        "The peak alpha frequency is that of the greatest excess of the smoothed spectrum, from "
        f"{_alpha_peak.RANGE[0]:g} to {_alpha_peak.RANGE[1]:g} Hz, over a power law through its "
        f"levels at {a:g}–{b:g} and {c:g}–{d:g} Hz; none is given unless it reaches "
        f"{_alpha_peak.LEAST:g} times that background, or more where the data are few."
        if any(_alpha_peak.can_show(each.fs, s.low, s.high) for each in done)
        else "The pass band was too narrow to look for an alpha peak.",
        "The 95% intervals of these results are Student's t on a jackknife over up to "
        f"{_intervals.MOST} consecutive blocks of each state, and describe one recording only.",
        _classifying(s, found) if found else "",
    ]
    return " ".join(filter(None, sentences))


def references(text: str) -> list[str]:
    """The sources that a paragraph cites."""
    return [f"{key}. {rest}" for key, rest in SOURCES.items() if f"{key})" in text]


def _cleaning(done: Sequence[Done], s: Settings) -> str:
    def used(pattern: str) -> list[re.Match[str]]:
        return [m for each in done for step in each.steps if (m := re.fullmatch(pattern, step))]

    steps = []
    if notches := used(r"notch at (.+) Hz"):
        some = f" in {len(notches)} of {len(done)} channels" * (len(notches) < len(done))
        steps.append(f"a zero-phase notch at {_listed(m[1] for m in notches)} Hz{some}")
    if blinks := used(r"(\d+) blinks? removed"):
        steps.append(
            "the subtraction of a fitted copy of each blink found by a matched filter (eegkit's "
            f"remove_blinks; {sum(int(m[1]) for m in blinks)} found over all channels)"
        )
    if s.shifts:
        steps.append("the subtraction of jumps and linear drifts (eegkit's remove_shifts)")
    kept = []
    for each in done:
        high = s.high if s.high and s.high < each.fs / 2 else None
        if s.low and high:
            kept.append(f"band-pass from {s.low:g} to {high:g} Hz")
        elif s.low or high:
            kept.append(f"{'high' if s.low else 'low'}-pass at {s.low or high:g} Hz")
    if kept:
        words = " or, at another rate, ".join(dict.fromkeys(kept))
        steps.append(f"a fourth-order Butterworth {words}, run forwards and backwards")
    if not steps:
        return "The signal was not filtered or cleaned."
    return f"The signal was cleaned by {'; then by '.join(steps)}."


def _measure(name: str) -> str:
    words, source = MEASURES.get(name, ("", ""))
    given = signature(getattr(eegkit.measures, name)).parameters.values() if source else []
    values = ", ".join(f"{p.name} = {p.default}" for p in given if p.default is not p.empty)
    about = "; ".join(filter(None, (values, source)))
    return (words or name.replace("_", " ")) + f" ({about})" * bool(about)


def _classifying(s: Settings, found: Classified) -> str:
    rows = found.honest.predictions
    states = _listed(f"“{state}”" for state in rows["label"].unique())
    units = _UNITS.get(found.held_out, "recordings")
    model = (
        f"eegkit's untuned version of the recipe {s.recipe} ({RECIPES[s.recipe]}), with that "
        "recipe's own cleaning, windows and features, on one channel"
        if s.recipe in RECIPES
        else "a support vector machine (radial kernel, C = 1, classes weighted equally) on these "
        "measures" + " of every channel" * bool(s.channels) + ", standardised"
    )
    baseline = (
        f"Each person's first {s.calibration or 0:g} s in the first state were their baseline: "
        "its mean was subtracted from their features, and it was not scored. "
    )
    return (
        f"The states {states} were told apart by {model}, using scikit-learn (Pedregosa et al. "
        f"2011). Each stretch was cleaned on its own. {baseline * bool(s.calibration)}Whole "
        f"{units} were held out in {rows['fold'].nunique()} folds, and everything was fitted on "
        f"at most {MOST_TRAINED} training windows of each fold. The score is balanced accuracy, "
        f"with a 95% interval from a jackknife over the {rows['group'].nunique()} {units}, widened "
        "to Wilson's interval for the non-overlapping windows where that is wider."
    )


def _listed(items: Iterable[str]) -> str:
    *most, last = list(dict.fromkeys(items)) or [""]
    return f"{', '.join(most)} and {last}" if most else last
