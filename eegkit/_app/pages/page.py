"""A lesson as one HTML page: its prose, and its panels as the stored rendering has them."""

import json
import re
from functools import lru_cache
from pathlib import Path
from typing import Any

import jinja2

from eegkit import _web
from eegkit._app import course
from eegkit._app.pages import contents, prose, store

_HERE = Path(__file__).parent


def rendering(folder: Path, address: str) -> dict[str, Any] | None:
    """The panels of each cell, with their pictures at `address` in every size that is stored."""
    if (stored := store.read(folder, "wide")) is None:
        return None
    sizes = {size: store.read(folder, size) or {} for size in ("sharp", "narrow")}
    for number, panel in enumerate(stored["panels"]):
        found = {size: pictures.get(str(number)) for size, pictures in sizes.items()}
        panel["pictures"] = {
            size: picture | {key: address + picture[key] for key in ("png", "numbers")}
            for size, picture in (found | {"wide": panel.pop("picture")}).items()
            if picture
        }
    return dict(stored)


def texts(lesson: Path, folder: Path) -> dict[str, str]:
    """The HTML of each Markdown cell, by its place."""
    if (found := store.read(folder, "prose")) is None:
        cells = [(i, c) for i, c in course.shown_cells(lesson) if c["cell_type"] == "markdown"]
        found = {str(place): prose.html("".join(cell["source"])) for place, cell in cells}
        store.write(folder, "prose", found)
    return dict(found)


def html(
    lesson: Path, folder: Path, theme: str, settings: dict[str, Any], static: bool = False
) -> str:
    """`settings` are for page.js, or for site.js on the `static` site."""
    written = texts(lesson, folder)
    lessons = contents.beside(lesson)
    terms = (term for entry in lessons for term in entry.terms)
    template, script, style = _parts(folder.name, static)
    return template.render(
        file=lesson.name,
        title=next((entry.title for entry in lessons if entry.file == lesson.name), lesson.stem),
        lessons=lessons,
        before=next((entry for entry in lessons[::-1] if entry.file < lesson.name), None),
        after=next((entry for entry in lessons if entry.file > lesson.name), None),
        sections=re.findall(r'<h2 id="(.*?)">(.*?)</h2>', "".join(written.values())),
        terms=sorted(terms, key=lambda term: term.names[0].casefold()),
        theme=theme,
        static=static,
        cells=[(place, written.get(str(place))) for place, _ in course.shown_cells(lesson)],
        settings=json.dumps(settings).replace("<", "\\u003c"),
        script=script,
        style=style,
    )


@lru_cache(maxsize=32)
def _parts(key: str, static: bool) -> tuple[jinja2.Template, str, str]:
    """A rendering's `key` changes with these files."""

    def joined(*names: str) -> str:
        return "".join((_HERE / name).read_text(encoding="utf-8") for name in names)

    script = joined("../site/site.js") if static else joined("vote.js", "page.js")
    style = joined("page.css") + _web.style() + joined("../site/site.css") * static
    template = jinja2.Template(joined("page.html"), autoescape=True)
    return template, _web.script() + joined("contents.js") + script, style
