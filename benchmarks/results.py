"""The table of docs/results.md: published against measured, for every study.

    python benchmarks/results.py FOLDER

FOLDER keeps the output of each `eegkit reproduce`, so only what is missing there is run.
"""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

# For each run, the rows shown beyond those with a published figure: parts of a method's name.
# None shows only the methods in HEADLINE, as the study is on a better stand-in just above.
RUNS: dict[tuple[str, str], tuple[str, ...] | None] = {
    ("shifts", "klados"): ("remove_shifts", "high-pass", "no cleaning"),
    ("shifts", "eegmat"): None,
    ("shifts", "dreams"): (),
    ("shifts", "blinks"): (),
    ("shifts", "anaesthesia"): (),
    ("blinks", "klados"): ("",),
    ("blinks", "eegmat"): None,
    ("blinks", "blinks"): ("",),
    ("blinks", "muse_states"): ("",),
    ("blinks", "eeglab"): ("",),
    ("anaesthesia_entropy", "anaesthesia"): ("",),
    ("anaesthesia_features", "anaesthesia"): ("",),
    ("sleep_onset", "dreams"): ("tuned",),
    ("fatigue_blinks", "blinks"): (),
    ("fatigue_blinks", "fatwake"): (),
    ("fatigue_fusion", "fatwake"): (),
    ("fatigue_fusion", "eegmat"): None,
    ("prognosis", "dreams"): (),
    ("zero_crossings", "muse_states"): ("no screen",),
    ("zero_crossings", "eegmat"): None,
    ("headband_network", "muse_states"): ("chosen network, by",),
    ("headband_network", "eegmat"): None,
}
HEADLINE = ("remove_shifts", "SWT-kurtosis", "remove_blinks", "VME-DWT")
HEADLINE += ("NCA, svm", "NCA, gentleboost", "kNN (7, Canberra, 1/d²)", "chosen network")
DETAIL = ("NCA weight", "its best ten", "Welch")  # long lists, which only the command prints
MAIN = ("cc", "mae", "csi", "accuracy", "auc")
OF_OURS = ("cc_clean", "cc_irregular", "cc_other_shapes", "cc_held_out")
ON_REAL_SHIFTS = ("slow_waves_kept_held_out", "drift_left", "delta_kept", "pop_left", "faster_kept")


def measured(folder: Path, study: str, data: str) -> list[dict[str, Any]]:
    kept = folder / f"{study}.{data}.json"
    if not kept.exists():
        command = [sys.executable, "-m", "eegkit", "reproduce", study, "--data", data, "--json"]
        kept.write_bytes(subprocess.check_output(command))
    return list(json.loads(kept.read_bytes()))


def shown(row: dict[str, Any], more: tuple[str, ...] | None) -> bool:
    method, metric = row["method"], row["metric"]
    if method.startswith("remove_") and metric in OF_OURS:
        return True
    if method.startswith(DETAIL) or metric == "p":
        return False
    if row["study"] == "fatigue_fusion" and metric in ("sensitivity", "specificity"):
        return method == "NCA, gentleboost" and more is not None
    if " less best " in method or (metric in ON_REAL_SHIFTS and method != "no cleaning"):
        return True
    if row["data"] in ("muse_states", "eeglab") and metric == "tpr":
        return True
    if more is None:
        return method in HEADLINE and metric in MAIN
    if row["published"] is not None:
        return metric != "training_accuracy"
    return metric in MAIN and any(part in method for part in more)


def pair(row: dict[str, Any] | None) -> str:
    if row is None:
        return " | "
    cited = "" if row["published"] is None else f"{row['published']:g}"
    ours = "–" if row["value"] is None else f"{row['value']:#.3g}"
    if row.get("low") is not None and row.get("chance") is not None:
        ours += " ({low:.2f} to {high:.2f}; chance {chance:.2f}, p {p:.2g})".format(**row)
    return f"{cited} | {ours}"


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    head = "method | metric | published | ours | published LOSO | our LOSO"
    print(f"| `eegkit reproduce …` | people | {head} |\n" + "| --- " * 8 + "|")
    for (study, data), more in RUNS.items():
        rows = measured(folder, study, data)
        found = {(r["method"], r["metric"], r["split"] == "loso"): r for r in rows}
        wanted = {(r["method"], r["metric"]): r["subjects"] for r in rows if shown(r, more)}
        for key, people in wanted.items():
            figures = " | ".join(pair(found.get((*key, loso))) for loso in (False, True))
            print(f"| `{study} --data {data}` | {people} | {' | '.join(key)} | {figures} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
