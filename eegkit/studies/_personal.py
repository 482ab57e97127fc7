"""What a personal baseline adds to a study's features, and whether time alone could explain it.

No source has this step. The SVM can learn "far from the baseline, in any direction", which mere
time might bring about too. The logistic model can only learn a direction that people share.
"""

from dataclasses import replace

import pandas as pd

from eegkit import learn
from eegkit.studies import Row
from eegkit.studies._rows import rows

# The people of eegmat on whom the features and the models were compared.
DEVELOPMENT = tuple(f"Subject{number:02}" for number in range(20))


def baseline_rows(
    study: str, data: str, table: pd.DataFrame, quiet: str, epoch: float
) -> list[Row]:
    """LOSO after each person's first `quiet` minute, with and without it as their baseline."""
    calibrated = learn.calibrate(table, quiet, epoch)
    tables = {"no baseline": table.loc[calibrated.index], "personal baseline": calibrated}
    if data == "eegmat":  # its rest is one unbroken stretch, three minutes long
        tables["personal baseline, last minute of rest"] = learn.balance(calibrated)
        backwards = table.assign(onset=-table["onset"])
        tables["baseline from the end of rest"] = learn.calibrate(backwards, quiet, epoch)
        tables["personal baseline, early against late rest"] = _halves(calibrated, quiet, epoch)
    found = []
    for model, title in (("svm", "SVM"), ("logistic", "logistic")):
        scored = {n: learn.evaluate(t, model, splits="loso")["loso"] for n, t in tables.items()}
        predictions = scored["personal baseline"].predictions
        new = ~predictions["subject"].isin(DEVELOPMENT)
        if new.any() and not new.all():
            others = replace(scored["personal baseline"], predictions=predictions[new])
            scored["personal baseline, people 20 and up"] = others
        for name, result in scored.items():
            found += rows(study, data, f"{title}, {name}", {"loso": result})
    return [row for row in found if row.metric in ("accuracy", "auc")]


def _halves(table: pd.DataFrame, quiet: str, epoch: float) -> pd.DataFrame:
    """The quiet rows as "early" and "late", which differ in nothing but time."""
    table = table[table["label"] == quiet]
    onsets = table.groupby("subject")["onset"]
    middle = (onsets.transform("min") + onsets.transform("max") + epoch) / 2
    early, late = table["onset"] + epoch <= middle, table["onset"] >= middle
    return table.assign(label=late.map({False: "early", True: "late"}))[early | late]
