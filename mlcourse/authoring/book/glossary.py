"""Link the terms in a lesson to the glossary."""

import html
import re

_ENTRY = re.compile(r"(?m)^([^#:\s].*)\n: (.*)$")

# Code, mathematics, headings, links and markup, in none of which a link may be put.
_CLOSED = (
    r"```[\s\S]*?```|`[^`]*`|\$\$[\s\S]*?\$\$|\$[^$\n]*\$|^#.*|\[[^\]]*\]\([^)]*\)|</?[a-z][^>]*>"
)


def _anchor(term: str) -> str:
    return "term-" + re.sub(r"\W+", "-", term.lower()).strip("-")


def with_anchors(glossary: str) -> str:
    """Return the glossary's Markdown with an anchor at each term."""
    return _ENTRY.sub(lambda entry: f'<span id="{_anchor(entry[1])}"></span>{entry[0]}', glossary)


class Linker:
    """Links each term once on a page: where it is in bold, or else at its first mention.

    A short word, such as "rest" or "state", also has an everyday sense, so it is linked only in
    bold. A term that a later lesson introduces is not linked.
    """

    def __init__(self, glossary: str, lesson: str) -> None:
        self._left: dict[str, tuple[str, str]] = {}
        for term, meaning in _ENTRY.findall(glossary):
            if min(re.findall(r"\]\((\w+)\.ipynb", meaning), default="") <= lesson:
                plain = re.sub(r" ?\[[^\]]*\]\([^)]*\)[,.]?|[`*]", "", meaning)
                self._left[term.lower()] = _anchor(term), "" if "$" in plain else plain
        terms = "|".join(map(re.escape, sorted(self._left, key=len, reverse=True))) or "(?!)"
        self._pattern = re.compile(
            rf"{_CLOSED}|\*\*(?P<bold>{terms})s?\*\*|\*\*[^*\n]+\*\*"
            rf"|(?<![\w-])(?P<plain>{terms})s?(?![\w-])",
            re.IGNORECASE | re.MULTILINE,
        )

    def __call__(self, text: str) -> str:
        return self._pattern.sub(self._link, text)

    def _link(self, found: re.Match[str]) -> str:
        term = (found["bold"] or found["plain"] or "").lower()
        if term not in self._left or (found["plain"] and len(term) < 8):
            return found[0]
        anchor, meaning = self._left.pop(term)
        meaning = html.escape(meaning).replace("|", "&#124;")  # a bar would end a table's cell
        title = f' title="{meaning}"' if meaning else ""
        return f'<a class="term" href="glossary.html#{anchor}"{title}>{found[0]}</a>'
