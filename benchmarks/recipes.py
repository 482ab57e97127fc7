"""The six drowsiness recipes on the same verdicts: accuracy on a new person, and cost.

python benchmarks/recipes.py
"""

from dataclasses import replace

import pandas as pd

from eegkit import datasets, drowsiness
from eegkit.studies import recipes, zero_crossings

MUSE = ("muse_states", "simulated_headband")  # their blinks point down


def main() -> None:
    columns, costs = {}, []
    usual = [name for name in zero_crossings.DATA if name not in zero_crossings.ON_REQUEST]
    for data in filter(datasets.available, usual):
        sign = -1 if data in MUSE else 1
        recordings = [replace(rec, data=sign * rec.data) for rec in drowsiness.recordings(data)]
        result = recipes.compare(recordings)
        people = len({rec.subject for rec in recordings})
        columns[f"`{data}` ({people} people, {result['verdicts'].max()} verdicts)"] = [
            f"{100 * row.accuracy:.0f} ({100 * row.low:.0f} to {100 * row.high:.0f})"
            for row in result.itertuples()
        ]
        costs.append(result["milliseconds"])
    cost = pd.concat(costs, axis=1).median(axis=1)
    columns["cost over the cheapest"] = [f"{ratio:.1f}" for ratio in cost / cost.min()]
    print("| recipe |", " | ".join(columns), "|")
    print("| --- " * (len(columns) + 1) + "|")
    for name, *cells in zip(recipes.RECIPES, *columns.values(), strict=True):
        print("|", name, "|", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
