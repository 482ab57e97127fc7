"""What the name of a column or channel says about it."""

import re
import unicodedata
from typing import NamedTuple

from eegkit.readers import _units

_ELECTRODE = r"(fp|af|ft|fc|cp|tp|po|[fctpoi])(z|10|[1-9])|[am][12]"
_TICKS = {
    1.0: r"s|secs?|seconds?",
    1e-3: r"ms|msecs?|millis|milliseconds?",
    1e-6: r"(u|[^\x00-\x7f]{1,2})s|usecs?|micros|microseconds?",
    1e-9: r"ns|nanos|nanoseconds?",
    60.0: r"mins?|minutes?",
    3600.0: r"hours?",
}
# Matched against whole words of the name, in this order.
_ROLES = {
    "other": r"cq|eq|hsi|pow|pm|mot|fe|mc|rawcq|quality|contactquality|impedances?|interpolated"
    r"|delta|theta|alpha|beta|gamma|(low|high|mid)(alpha|beta|gamma)"
    r"|(alpha|beta|gamma)(low|high|mid)|battery\w*|power|psd",
    "rate": r"fs|srate|sfreq|sampl(e|ing) ?(rate|freq|frequency)",
    "time": r"\w*timestamps?\w*|time(ms|s|sec)?|datetime|unixtime|unix|clock|elapsed|zeit|temps"
    r"|tiempo|tempo|tijd|czas|время|^(t|ts|date|stamps?)$",
    "counter": r"counter|nseq|seq|sequence|index|idx|sampleindex|packet\w*|package\w*|unnamed"
    r"|sample ?(no|nr|num|number|id|count)|^(samples?|n|no|nr|row|frame|id)$",
    "marker": r"markers?|marker\w+|events?|labels?|stim|stimulus|triggers?|annotations?|state"
    r"|stage|class|condition|eyedetection",
    "sensor": r"acc|accel\w*|acc[xyz]|gyro?\w*|mag|magnetometer|ppg|optics|ecg|ekg|emg|eda|gsr"
    r"|resp\w*|airflow|flow|thor\w*|abdo\w*|snore|spo2|sao2|pleth|pulse|hr|heart|heartrate|temp"
    r"|temperature|aux|status|sti|attention|meditation|mellow|concentration|blink\w*|poor\w*"
    r"|headbandon|elements|tick|digital|analog|other|not used|epoch|trial|subject|session"
    r"|location|position|light|lux|bvp|pzt|tagevent|validation|drl",
    "eeg": r"eeg\w*|exg|\w?eog|ch|chan|channel|electrode|raw|rawvalue",
}
_PATTERNS = {role: re.compile(rf"(?<!\w)({words})(?!\w)") for role, words in _ROLES.items()}


class Name(NamedTuple):
    """A heading taken apart."""

    label: str
    role: str  # "eeg", "time", "counter", "marker", "rate", "other" or "unknown"
    unit: str | None = None
    tick: float | None = None


def parse(heading: str) -> Name:
    """
    >>> parse(" EEG.AF3 (mV)")
    Name(label='AF3', role='eeg', unit='mV', tick=None)
    >>> parse("timestampMs").tick, parse("CQ.AF3").role, parse("left").role
    (0.001, 'other', 'unknown')
    """
    label = " ".join(unicodedata.normalize("NFC", heading[:200]).replace("\0", " ").split())
    label = label.replace("（", "(").replace("）", ")")
    unit, tick = None, tick_of(label)
    suffix = re.search(r"(?: in |[ _/,]+| ?[(\[])([^ _/,()\[\]]+)[)\]]?$|(Ms|Volts)$", label)
    if suffix and suffix.start():
        word = suffix[1] or suffix[2]
        unit, tick = _units.named(word), tick_of(word)
        if word in "vV" and "eog" in label.casefold() and label[-1] in "vV":  # vertical
            unit = None
        elif unit or (tick and _role(label[: suffix.start()]) == "time"):
            label = label[: suffix.start()].strip()
    elif label.casefold() in ("uv", "µv", "μv", "mv", "volts", "microvolts", "millivolts"):
        unit = _units.named(label)
    role = "time" if tick_of(label) else _role(label)
    if role == "time" and label.casefold() == "timestampms":
        tick = 1e-3
    if role == "eeg":
        label = re.sub(r"(?i)^(eeg\.|raw[_ ])(?=[a-z]+(\d|z))", "", label).rstrip(".")
    return Name(label, role, unit, tick)


def tick_of(word: str) -> float | None:
    """The seconds in a unit of time."""
    word = word.strip(" ()[]").casefold()
    return next((tick for tick, form in _TICKS.items() if re.fullmatch(form, word)), None)


def usual_case(label: str) -> str:
    """
    >>> usual_case("FP1"), usual_case("af7"), usual_case("left")
    ('Fp1', 'AF7', 'left')
    """
    if re.fullmatch(_ELECTRODE, label.lower()):
        return label.upper().replace("FP", "Fp").replace("Z", "z")
    return label


def _role(label: str) -> str:
    text = re.sub(r"[\W_]+", " ", label.casefold()).strip()
    words = " ".join(re.findall(r"[^\W\d]+", text))
    for role, pattern in _PATTERNS.items():
        if role == "sensor" and re.match(rf"(eeg )?({_ELECTRODE})\b", text):
            return "eeg"
        if pattern.search(text) or (pattern.search(words) and len(words) > 2):
            return "other" if role == "sensor" else role
    return "eeg" if re.search(rf"\b({_ELECTRODE})\b", text) else "unknown"
