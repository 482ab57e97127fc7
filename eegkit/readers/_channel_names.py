"""What the name of a column or channel says about it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from eegkit.readers import _units
from eegkit.readers._messages import listing, no_eeg

_ELECTRODE = r"(fp|af|ft|fc|cp|tp|po|[fctpoi])(z|10|[1-9])|[am][12]"
_TICKS = {
    1.0: r"s|secs?|seconds?",
    1e-3: r"ms|msecs?|millis|millisec(ond)?s?",
    1e-6: r"(u|[^\x00-\x7f]{1,2})s|usecs?|micros|microsec(ond)?s?",
    1e-9: r"ns|nanos|nanoseconds?",
    60.0: r"mins?|minutes?",
    3600.0: r"hours?",
}
# Matched against whole words of the name, in this order.
_ROLES = {
    "filled": r"interpolated",
    "other": r"cq|eq|hsi|pow|pm|mot|fe|mc|rawcq|quality|contactquality|impedances?"
    r"|marker ?(index|type)|fw(buffersize|clocktime)"
    r"|delta|theta|alpha|beta|gamma|(low|high|mid)(alpha|beta|gamma)"
    r"|(alpha|beta|gamma)(low|high|mid)|battery\w*|power|psd",
    "rate": r"fs|srate|sfreq|sampl(e|ing) ?(rate|freq|frequency)",
    "time": r"\w*timestamps?\w*|time(ms|s|sec)?|datetime|unixtime|unix|clock|elapsed|zeit|temps"
    r"|ticktimes|tiempo|tempo|tijd|czas|время|^(t|ts|date|stamps?)$",
    "counter": r"counter|nseq|seq|sequence|index|idx|sampleindex|packet\w*|package\w*|unnamed"
    r"|sample ?(no|nr|num|number|id|count|interval)|^(samples?|n|no|nr|row|frame|id)$",
    "marker": r"markers?|marker\w+|events?|labels?|stim|stimulus|triggers?|annotations?|state"
    r"|stage|class|condition|eyedetection",
    "sensor": r"acc|accel\w*|acc[xyz]|gyro?\w*|mag|magnetometer|ppg|optics|ecg|ekg|emg|eda|gsr"
    r"|resp\w*|airflow|flow|thor\w*|abdo\w*|abd|chest|nasal|snore|spo2|sao2|pleth|pulse|hr|heart"
    r"|heartrate|temp|temperature|aux|status|sti|sync|headbandon|elements|tick|digital|analog"
    r"|not used|lux|bvp|pzt|tagevent|drl",
    # These name a column by themselves, but beside "EEG" they only say more about it.
    "context": r"attention|meditation|mellow|concentration|blink\w*|poor\w*|other|epoch|trial"
    r"|subject|session|location|position|light|validation",
    "eeg": r"eeg\w*|exg|\w?eog|ch|chan|channel|electrode|raw|rawvalue",
}
_PATTERNS = {role: re.compile(rf"(?<!\w)({words})(?!\w)") for role, words in _ROLES.items()}

_REMARK = re.compile(  # as in "EEG with blinks" and "Fp1 ECG removed"
    r" ?\b(with|without|minus|plus|during|before|after)\b.*| no [a-z]+$"
    r"|\b\w+ (removed|free|corrected|contaminated|arti?e?facts?)\b"
)
_NOT_VOLTS = r"%|bpm|deg ?c|.{0,2}c|k?g|mg|m/s.*|deg/s|mmhg|cmh2o|k?ohms?|l/min|.{0,2}s|boolean"
EEG, INPUT, EYE, UNNAMED, INDEX = range(5)  # how surely a name means EEG, the surest first


class Name(NamedTuple):
    """A heading taken apart."""

    label: str
    role: str  # "eeg", "time", "counter", "marker", "rate", "filled", "other" or "unknown"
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


def rank(label: str) -> int:
    """How surely a channel is EEG, by its name.

    >>> [rank(name) for name in ("BIS/EEG1_WAV", "ch2", "LOC-A2", "left", "BIS/SQI")]
    [0, 1, 2, 3, 4]
    """
    text = _words(label)
    if re.search(r"\b(\w?eog\w*|[lr]oc)\b|^e[12] [am][12]", text):
        return EYE
    if _says_eeg(text):
        return EEG
    if _PATTERNS["eeg"].search(re.sub(r"\d", "", text)) or re.fullmatch(r"[a-z]\d+", text):
        return INPUT
    return INDEX if re.search(r"\b(bis|sqi|sef|psi|sr|totpow)$", text) else UNNAMED


def is_signal(label: str, unit: str = "") -> bool:
    """Whether a channel's name and unit leave it possible that it is EEG or EOG."""
    role = parse(label).role
    return role == "eeg" or (role == "unknown" and not re.fullmatch(_NOT_VOLTS, unit.lower()))


def at_one_rate(channels: Sequence[tuple[str, str, float]], notes: list[str]) -> list[int]:
    """Of channels with a name, a unit and a rate, the EEG and EOG at the rate of the EEG."""
    possible = [
        i for i, (label, unit, rate) in enumerate(channels) if rate and is_signal(label, unit)
    ]
    if not possible:
        raise no_eeg([label for label, _, _ in channels])
    ranks = {i: rank(channels[i][0]) for i in possible}
    rates = Counter(channels[i][2] for i in possible if ranks[i] == min(ranks.values()))
    chosen = [i for i in possible if channels[i][2] == max(rates, key=lambda r: (rates[r], r))]
    for whole, part, why in [
        (range(len(channels)), possible, "as not EEG"),
        (possible, chosen, "for having another rate"),
    ]:
        if names := [channels[i][0] for i in whole if i not in part]:
            notes.append(f"Left out {why}: {listing(names)}.")
    return chosen


def _words(label: str) -> str:
    text = re.sub(r"[\W_]+", " ", label.casefold()).strip()
    bare = _REMARK.sub("", text).strip()
    return f"eeg {bare}".strip() if "eeg" in text and "eeg" not in bare else bare


def _says_eeg(text: str) -> bool:
    return re.search(rf"eeg|\b({_ELECTRODE})\b", text) is not None


def _role(label: str) -> str:
    text = _words(label)
    words = " ".join(re.findall(r"[^\W\d]+", text))
    for role, pattern in _PATTERNS.items():
        if role == "sensor" and re.match(rf"(eeg )?({_ELECTRODE})\b", text):
            return "eeg"
        if pattern.search(text) or (pattern.search(words) and len(words) > 2):
            if role == "context":  # what it holds will tell
                return "unknown" if _says_eeg(text) or "signal" in text else "other"
            return "other" if role == "sensor" else role
    return "eeg" if re.search(rf"\b({_ELECTRODE})\b", text) else "unknown"
