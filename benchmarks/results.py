"""The table and the figure of docs/results.md: published against measured, a row for each system.

    python benchmarks/results.py FOLDER

FOLDER keeps the output of each `eegkit reproduce`, so only what is missing there is run. From an
empty one, allow half an hour of processor time. The page and its figure are rewritten in place.
"""

import json
import subprocess
import sys
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from eegkit.studies import Row

PAGE = Path(__file__).resolve().parents[1] / "docs" / "results.md"
START, END = "<!-- benchmarks/results.py writes from here -->", "<!-- to here -->"
MARGIN = 0.05  # how much worse than published a score may be, as a share of the published one
OWN_DATA, OURS = "On the source's own recordings", "Our own methods"
STAND_IN = "On stand-ins, which neither confirm nor refute"


class System(NamedTuple):
    """Where a system's rows are. `method` is the recipe as published, never its best variant."""

    name: str
    page: str
    run: str  # the study and its data
    method: str
    metrics: str
    built: str = "no"  # whether it was built on these people
    held_out: tuple[str, str] | None = None  # of our own: the endings of that method and metric


_ANAESTHESIA, _ARTIFACTS = "anaesthesia.md#the-studies", "artifacts.md#the-studies"
_SLEEP, _HEADBAND = "sleep_and_fatigue.md#what-the-stand-ins-show", "drowsiness.md#what-they-show"
_FEATURES, _KNN = "anaesthesia_features anaesthesia", "kNN (7, Canberra, 1/d²), 30 s"
_UNSEEN = ("", "_held_out")
SYSTEMS = (
    System("Anaesthesia, forest", _ANAESTHESIA, _FEATURES, "RF", "cc mae", "on 6 others"),
    System(
        "Anaesthesia, entropies",
        _ANAESTHESIA,
        "anaesthesia_entropy anaesthesia",
        "both fuzzy",
        "cc mae",
        "yes",
    ),
    System("Shifts, SWT-kurtosis", _ARTIFACTS, "shifts eegmat", "SWT-kurtosis", "cc"),
    System("Blinks, VME-DWT", _ARTIFACTS, "blinks eegmat", "VME-DWT", "cc"),
    System("Blinks, MSD-DWT", _ARTIFACTS, "blinks blinks", "MSD-DWT", "csi"),
    System("Blinks, VME-PCA-DWT", _SLEEP, "fatigue_blinks blinks", "VME-PCA-DWT", "csi"),
    System("Sleep onset", _SLEEP, "sleep_onset dreams", "nonlinear, tuned SVM", "auc"),
    System("Fatigue, blinks", _SLEEP, "fatigue_blinks fatwake", "cleaned + blinks", "accuracy"),
    System("Fatigue, fusion", _SLEEP, "fatigue_fusion fatwake", "NCA, gentleboost", "accuracy"),
    System("Chaos prognosis", _HEADBAND, "prognosis dreams", "SVM, fusion of four", "accuracy"),
    System("Zero crossings", _HEADBAND, "zero_crossings muse_states", _KNN, "accuracy"),
    System(
        "Headband network", _HEADBAND, "headband_network muse_states", "chosen network", "accuracy"
    ),
    System("remove_shifts", _ARTIFACTS, "shifts eegmat", "remove_shifts", "cc", held_out=_UNSEEN),
    System("remove_blinks", _ARTIFACTS, "blinks eegmat", "remove_blinks", "cc", held_out=_UNSEEN),
    System(
        "Monitor",
        "anaesthesia.md#the-monitor",
        _FEATURES,
        "monitor",
        "cc mae",
        held_out=(", other patients", ""),
    ),
)


@dataclass
class Result:
    """A system's row for each of its metrics: on the source's split, and on new people."""

    system: System
    same: list[Row]
    new: list[Row]

    @property
    def group(self) -> str:
        if self.system.held_out:
            return OURS
        study = import_module(f"eegkit.studies.{self.same[0].study}")
        return STAND_IN if self.same[0].data in getattr(study, "STAND_IN", ()) else OWN_DATA

    @property
    def verdict(self) -> str:
        if self.group != OWN_DATA:
            return "not testable here" if self.group == STAND_IN else "our own"
        cited = self.same + [row for row in self.new if row.published is not None]
        return "reproduced" if all(map(reaches, cited)) else "not reproduced"

    @property
    def score(self) -> str:
        return "; ".join(m if m == "accuracy" else m.upper() for m in self.system.metrics.split())


def reaches(row: Row) -> bool:
    if row.published is None:
        raise SystemExit(f"{row.study} has no published {row.metric} for {row.method}.")
    if row.metric == "mae":
        return row.value <= row.published * (1 + MARGIN)
    return row.value >= row.published * (1 - MARGIN)


def measured(folder: Path, study: str, data: str) -> list[Row]:
    kept = folder / f"{study}.{data}.json"
    if not kept.exists():
        command = [sys.executable, "-m", "eegkit", "reproduce", study, "--data", data, "--json"]
        output = subprocess.check_output(command)
        folder.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(output)
    return [Row(**row) for row in json.loads(kept.read_bytes())]


def pick(system: System, rows: list[Row]) -> Result:
    """Where nothing is learnt there is no split, and the one score is also that on new people."""

    def find(split: str, endings: tuple[str, str]) -> list[Row]:
        method, found = system.method + endings[0], []
        for metric in (name + endings[1] for name in system.metrics.split()):
            match = [r for r in rows if (r.method, r.metric) == (method, metric)]
            match = [r for r in match if r.split in (split, None) and r.value is not None]
            if len(match) != 1:
                raise SystemExit(f"{system.run} has {len(match)} scores for {method}, {metric}.")
            found += match
        return found

    new = find("loso", system.held_out or ("", ""))
    if any(row.low is None for row in new):
        raise SystemExit(f"{system.run} gives {system.method} no interval over people.")
    return Result(system, find("published", ("", "")), new)


def _numbers(rows: list[Row], form: str) -> str:
    return "; ".join(form.format(row, 1 if row.metric == "mae" else 2) for row in rows)


def line(result: Result) -> str:
    system, same, new = result.system, result.same, result.new
    people, name, built = same[0].subjects, system.name, system.built
    data = f"{people}, `{same[0].data}`"
    if result.group == OURS:
        name, published, built = f"`{name}`", "none", f"on {people - new[0].subjects}"
    else:
        data += ": stand-in" if result.group == STAND_IN else ": the source's"
        published = _numbers(same, "{0.published:.{1}f}")
        if new[0].split and new[0].published is not None:
            published += f" (new people {_numbers(new, '{0.published:.{1}f}')})"
    lucky = new[0].p is not None and new[0].p > 0.05
    cells = (
        f"[{name}]({system.page}): {result.score}",
        published,
        _numbers(same, "{0.value:.{1}f}"),
        _numbers(new, "**{0.value:.{1}f}** ({0.low:.{1}f} to {0.high:.{1}f})") + " †" * lucky,
        data,
        built,
        f"**{result.verdict}**" if result.group == OWN_DATA else result.verdict,
    )
    return f"| {' | '.join(cells)} |"


def table(results: list[Result]) -> str:
    head = "| system: score | published | ours, same split | ours, new people"
    head += " | people, data | built on them | verdict |\n" + "| --- " * 7 + "|"
    return "\n".join([head, *map(line, results)])


def draw(results: list[Result], path: Path) -> None:
    """Each system's first metric. Narrow for a phone, and on its own white for a dark page."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(4.6, 5.2), layout="constrained", facecolor="white")
    ax, y, labels, marks = figure.subplots(), 0.0, {}, {}
    for group in (OWN_DATA, STAND_IN, OURS):
        ax.annotate(group, (0.02, y), xycoords=("figure fraction", "data"), weight="bold").set(
            va="center", backgroundcolor="white", in_layout=False
        )
        for result in (result for result in results if result.group == group):
            y += 1
            same, new = result.same[0], result.new[0]
            labels[y] = f"{result.system.name} ({result.score.split(';')[0]})"
            ax.axhspan(y - 0.44, y + 0.44, color="#f1f1f1", linewidth=0, zorder=0)
            ends = np.array([new.low, new.high])
            ax.plot(ends, [y + 0.17] * 2, color="#0063a6", solid_capstyle="butt")
            for name, x, rise, style in (
                ("published", same.published, -0.17, {"marker": "D", "color": "#c44e00"}),
                ("ours, same split", same.value, -0.17, {"color": "#333333", "mfc": "none"}),
                ("ours, new people (95 %)", new.value, 0.17, {"color": "#0063a6", "ls": "-"}),
            ):
                if x is not None:
                    look: dict[str, Any] = {"marker": "o", "ls": "", "ms": 5, **style}
                    (marks[name],) = ax.plot(x, y + rise, clip_on=False, **look)
        y += 1.25
    ax.set(xlim=(0, 1), ylim=(y - 0.65, -0.6), xlabel="score; 1 is best")
    ax.set_xticks([0, 0.25, 0.5, 0.75, 1], ["0", "", "0.5", "", "1"])
    ax.set_yticks(list(labels), list(labels.values()))
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="x", color="#d5d5d5")
    ax.set_axisbelow(True)
    ax.spines[["top", "right", "left"]].set_visible(False)
    tight = {"frameon": False, "handlelength": 1.1, "handletextpad": 0.3, "columnspacing": 0.7}
    figure.legend(marks.values(), marks, loc="outside upper center", ncols=3, fontsize=9.5, **tight)
    with rc_context({"svg.hashsalt": "eegkit"}):  # the same scores give the same file
        figure.savefig(path, metadata={"Date": None, "Creator": None})


def main(folder: Path, page: Path = PAGE) -> None:
    results = [pick(system, measured(folder, *system.run.split())) for system in SYSTEMS]
    before, rest = page.read_text("utf-8").split(START)
    draw(results, page.with_suffix(".svg"))
    page.write_text(f"{before}{START}\n\n{table(results)}\n\n{END}{rest.split(END)[1]}", "utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    main(Path(sys.argv[1]))
