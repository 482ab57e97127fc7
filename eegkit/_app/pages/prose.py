"""A lesson's Markdown as HTML, with its equations drawn: the browser has nothing to typeset."""

import re
from functools import lru_cache
from html import escape
from typing import Any
from xml.etree import ElementTree

import mistune

_DISPLAY, _INLINE = r"\$\$(?P<display>[^$]+?)\$\$", r"\$(?P<inline>[^$\s](?:[^$]*?[^$\s\\])?)\$"


class _Renderer(mistune.HTMLRenderer):
    def heading(self, text: str, level: int, **attrs: Any) -> str:
        """With the anchor that JupyterLab gives it, so that a link to a section works in both."""
        anchor = re.sub(r"<.*?>", "", text).replace(" ", "-")
        return f'<h{level} id="{anchor}">{text}</h{level}>\n'


def _equations(markdown: mistune.Markdown) -> None:
    def found(inline: Any, match: re.Match[str], state: Any) -> int:
        groups = match.groupdict()
        tex = groups.get("display") or groups["inline"]
        state.append_token({"type": "inline_html", "raw": equation(tex, bool(groups["display"]))})
        return match.end()

    markdown.inline.register("equation", f"{_DISPLAY}|{_INLINE}", found, before="escape")


@lru_cache(maxsize=2000)
def html(markdown: str) -> str:
    """One cell. Like Jupyter, it lets the author's own HTML through."""
    plugins: Any = [_equations, "table", "strikethrough", "url"]
    made = str(mistune.create_markdown(renderer=_Renderer(escape=False), plugins=plugins)(markdown))
    return made.replace("<table>", '<div class="table" tabindex="0"><table>').replace(
        "</table>", "</table></div>"
    )


@lru_cache(maxsize=2000)
def equation(tex: str, display: bool) -> str:
    """An SVG in the text's own size and colour; the TeX itself where that cannot be drawn."""
    import ziamath

    ziamath.config.svg2, ziamath.config.precision = False, 2
    try:
        svg = ziamath.Latex(" ".join(tex.split()), size=17, inline=not display).svgxml()
    except Exception:
        return f'<code class="tex">{escape(tex)}</code>'
    _, top, width, height = map(float, svg.attrib["viewBox"].split())
    size = f"width:{width / 16:.2f}em;vertical-align:{-(top + height) / 16:.2f}em"
    svg.attrib = {"viewBox": svg.attrib["viewBox"], "style": size, "role": "img", "aria-label": tex}
    drawn = ElementTree.tostring(svg, encoding="unicode").replace('"black"', '"currentColor"')
    kind = 'class="equation" tabindex="0"' if display else 'class="maths"'
    return f"<span {kind}>{drawn}</span>"
