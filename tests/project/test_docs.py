"""The example that opens each page of the docs runs as it is written."""

import re
from pathlib import Path

import numpy as np
import pytest

DOCS = Path(__file__).resolve().parents[2] / "docs"
EXAMPLES = {
    page.stem: found[1]
    for page in sorted(DOCS.glob("*.md"))
    if (found := re.search(r"```python\n((?:import|from) .*?)```", page.read_text("utf-8"), re.S))
}


@pytest.mark.parametrize("page", EXAMPLES)
def test_the_first_example_runs(page, real_data, tmp_path, monkeypatch):
    from eegkit import datasets, pipeline

    monkeypatch.chdir(tmp_path)
    nap = datasets.load("simulated_driving").crop(0, 30)
    pipeline.write_edf(nap, "nap.edf")
    pipeline.write_csv(nap, "nap.csv")
    np.savetxt("column.txt", nap.channel() / 1000)
    exec(compile(EXAMPLES[page], page, "exec"), {"__name__": "__main__"})
