"""How a reply looks: a card in a notebook, and plain text elsewhere."""

import html
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

#: Each kind has its own sign and border, so that none depends on its colour.
_LOOKS = {
    "right": ("✓", "1px solid", "#009E73"),
    "wrong": ("✗", "2px dotted", "#D58A00"),
    "blank": ("○", "1px dashed", "#888888"),
    "error": ("!", "3px double", "#D55E00"),
    "note": ("i", "0 solid", "#3D95CE"),
}

# A failure is also sent as an error, which is what nbgrader counts. Its card says it better.
# The rule is linked, since the text of a <style> would show wherever tags are stripped.
_HIDING_RULE = (
    ".jp-OutputArea-child:has(.mlcourse-failure) + "
    ".jp-OutputArea-child:has([data-mime-type='application/vnd.jupyter.stderr']), "
    ".output_area:has(.mlcourse-failure) + .output_area:has(.output_error) "
    "{display: none}"
)
_HIDE_ERROR = f'<link rel="stylesheet" href="data:text/css,{quote(_HIDING_RULE)}">'
_CODE = "font-family: var(--jp-code-font-family, monospace); color: inherit; white-space: pre-wrap"


def current_shell() -> Any:
    """Return the running IPython, or None if there is none."""
    return sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None


@dataclass(frozen=True)
class Spot:
    """A line of the student's code, with the columns from `start` to `end` marked."""

    number: int
    line: str
    start: int
    end: int

    def __str__(self) -> str:
        label = f"line {self.number}: "
        marks = "^" * max(1, self.end - self.start)
        return f"{label}{self.line}\n{' ' * (len(label) + self.start)}{marks}"

    def as_html(self) -> str:
        pieces = self.line[: self.start], self.line[self.start : self.end], self.line[self.end :]
        before, marked, after = map(html.escape, pieces)
        return (
            f'<div style="{_CODE}; background: #8888881f; padding: 0.4em 0.6em; margin: 0.4em 0">'
            f'<span style="opacity: 0.7">line {self.number}: </span>{before}'
            f'<b style="border-bottom: 2px solid; background: #D58A0040">{marked or " "}</b>'
            f"{after}</div>"
        )


@dataclass(frozen=True)
class Link:
    """A paragraph that leads to another notebook."""

    text: str
    address: str

    def __str__(self) -> str:
        return self.text

    def as_html(self) -> str:
        link = f'<a href="{html.escape(self.address)}">{html.escape(self.text)}</a>'
        return f'<div style="margin-top: 0.4em; text-decoration: underline">{link}</div>'


@dataclass(frozen=True)
class Card:
    """A reply.

    Attributes
    ----------
    kind : {"right", "wrong", "blank", "error", "note"}
    heading : str
    parts : sequence
        Paragraphs, in which `backticks` mark code, and lines of the student's code.
    python : str
        Python's own message, if there was an error.
    """

    kind: str
    heading: str
    parts: Sequence[str | Spot | Link]
    python: str = ""

    def __str__(self) -> str:
        gap = " " if self.parts and isinstance(self.parts[0], str) else "\n"
        ending = f"\nPython's own message: {self.python}" if self.python else ""
        return self.heading + gap + "\n".join(map(str, self.parts)) + ending

    def as_html(self, *, failure: bool = False, colour: str = "") -> str:
        sign, border, usual = _LOOKS[self.kind]
        colour = colour or usual
        body = f"<b>{html.escape(self.heading)}</b> "
        for index, part in enumerate(self.parts):
            if not isinstance(part, str):
                body += part.as_html() + "\n"
            elif index == 0:
                body += _marked_up(part) + "\n"
            else:
                body += f'<div style="margin-top: 0.4em">{_marked_up(part)}</div>\n'
        if self.python:
            body += (
                '<div style="margin-top: 0.5em; font-size: 0.92em; opacity: 0.85">'
                f'Python\'s own message: <span style="{_CODE}">{html.escape(self.python)}</span>'
                "</div>"
            )
        classes = f"mlcourse-card mlcourse-{self.kind}" + " mlcourse-failure" * failure
        return (
            f'<div class="{classes} tex2jax_ignore mathjax_ignore" style="display: flex; '
            f"border: {border} {colour}; background: {colour}14; border-radius: 6px; "
            'padding: 0.6em 0.8em; margin: 0.2em 0; max-width: 52em; line-height: 1.5">'
            f'<b aria-hidden="true" style="min-width: 1.5em; font-size: 1.1em">{sign} </b>'
            f'<div style="min-width: 0; overflow-wrap: anywhere">{body}</div></div>'
        ) + _HIDE_ERROR * failure

    def show(
        self, record: Mapping[str, Any] | None = None, *, failure: bool = False, colour: str = ""
    ) -> None:
        """Show the card. A notebook saves `record` with it, for the class report."""
        if current_shell() is None:
            encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
            print(str(self).encode(encoding, "replace").decode(encoding))
            return
        data = {"text/html": self.as_html(failure=failure, colour=colour), "text/plain": str(self)}
        metadata = {"mlcourse": dict(record)} if record else {}
        sys.modules["IPython.display"].display(data, metadata=metadata, raw=True)


def _marked_up(text: str) -> str:
    code = rf'<code style="{_CODE}; background: #88888826">\1</code>'
    return re.sub("`([^`]+)`", code, html.escape(text)).replace("\n", "\n<br>")
