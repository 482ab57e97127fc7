"""The manual: its index is whole, its anchors exist, and each page's first example runs."""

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


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.S | re.M)


def anchors(page):
    """As GitHub makes them: a heading's words and hyphens, and a number if it comes again."""
    headings = re.findall(r"^#+ (.*)", re.sub(r"\]\(.*?\)", "", prose(page)), re.M)
    slugs = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    return {f"{s}-{n}" if (n := slugs[:i].count(s)) else s for i, s in enumerate(slugs)}


def test_every_anchor_that_is_linked_to_exists():
    links = [
        (page, target, anchor)
        for page in [*DOCS.glob("*.md"), *DOCS.parent.glob("*.md")]
        for target, anchor in re.findall(r"\]\(([\w./-]+\.md)?#([^)]*)\)", prose(page))
    ]
    assert links
    assert not [
        f"{page.name}: {target}#{anchor}"
        for page, target, anchor in links
        if anchor not in anchors(page.parent / (target or page.name))
    ]


def test_the_index_lists_every_page_once_under_a_reader():
    _, *sections = prose(DOCS / "index.md").split("\n## For the ")
    assert [s.split()[0] for s in sections] == ["learner", "lecturer", "researcher", "contributor"]
    listed = re.findall(r"^- \[.+?\]\((.+?)\): \S", "\n".join(sections), re.M)
    pages = {page.name for page in DOCS.glob("*.md")} - {"index.md"}
    assert sorted(listed) == sorted([*pages, "../CONTRIBUTING.md"])


@pytest.mark.parametrize("page", EXAMPLES)
def test_the_first_example_runs(page, real_data, tmp_path, monkeypatch):
    from eegkit import datasets, pipeline

    monkeypatch.chdir(tmp_path)
    nap = datasets.load("simulated_driving").crop(0, 30)
    pipeline.write_edf(nap, "nap.edf")
    pipeline.write_csv(nap, "nap.csv")
    np.savetxt("column.txt", nap.channel() / 1000)
    exec(compile(EXAMPLES[page], page, "exec"), {"__name__": "__main__"})
