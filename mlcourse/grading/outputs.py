"""Keep a bounded amount of a kernel's output, as plain text and PNG pictures only."""

import re
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_output

MAX_TEXT = 20_000  # characters for each cell
MAX_OUTPUTS = 200  # for each cell
MAX_PICTURES = 20 * 2**20  # bytes for each notebook

_WIDGET = "application/vnd.jupyter.widget-view+json"


def error_output(name: object, message: object) -> NotebookNode:
    """Return an error without its traceback, which would quote the hidden tests."""
    name, message = _text(name)[:200], _text(message)[:2000]
    output: NotebookNode = new_output(
        "error", ename=name, evalue=message, traceback=[f"{name}: {message}"]
    )
    return output


class Outputs:
    """The outputs of the running cell. Whatever nbgrader's score depends on is always kept."""

    def __init__(self) -> None:
        self._room_for_pictures = MAX_PICTURES
        self.clear()

    def clear(self) -> None:
        self.items: list[NotebookNode] = []
        self.cut = False
        self._room = MAX_TEXT

    def add(self, kind: str, content: dict[str, Any]) -> None:
        """Take in one of the kernel's messages."""
        if kind == "clear_output":
            self.clear()
        elif kind == "stream":
            self._write("stderr" if content["name"] == "stderr" else "stdout", content["text"])
        elif kind == "error":
            if sum(item.output_type == "error" for item in self.items) < MAX_OUTPUTS:
                error = error_output(content["ename"], content["evalue"])
                if self.items and "mlcourse" in self.items[-1].get("metadata", ()):
                    error.traceback = [error.ename]  # the reply above has said the rest
                self.items.append(error)
        elif kind in ("display_data", "execute_result"):
            self._show(kind, content["data"], content["metadata"])

    def _write(self, name: str, text: str) -> None:
        kept = _text(text[: self._room]) if len(self.items) < MAX_OUTPUTS else ""
        self._room -= len(kept)
        self.cut |= len(kept) < len(text)
        if self.items and self.items[-1].get("name") == name:
            self.items[-1].text += kept
        elif kept or not any(item.get("name") == name for item in self.items):
            self.items.append(new_output("stream", name=name, text=kept))

    def _show(self, kind: str, data: dict[str, Any], metadata: dict[str, Any]) -> None:
        text = "(An interactive figure.)" if _WIDGET in data else _text(data.get("text/plain", ""))
        picture = re.sub("[^A-Za-z0-9+/=]", "", str(data.get("image/png", "")))
        if 0 < len(picture) <= self._room_for_pictures and len(self.items) < MAX_OUTPUTS:
            self._room_for_pictures -= len(picture)
            about = metadata.get("image/png")
            alt = _text(about.get("alt", text) if isinstance(about, dict) else text)[:2000]
            labels = {"image/png": {"alt": alt}}
            self.items.append(new_output("display_data", {"image/png": picture}, metadata=labels))
        elif text and kind == "execute_result" and len(self.items) < 2 * MAX_OUTPUTS:
            self.items.append(new_output(kind, {"text/plain": text[:MAX_TEXT]}))
        elif isinstance(record := metadata.get("mlcourse"), dict) and len(self.items) < MAX_OUTPUTS:
            # A check's reply, with what it found, for the class report.
            small = {"mlcourse": record} if len(str(record)) < MAX_TEXT else {}
            self.items.append(new_output(kind, {"text/plain": text[:MAX_TEXT]}, metadata=small))
        elif text:
            self._write("stdout", f"{text}\n")


def _text(value: object) -> str:
    return str(value).encode(errors="replace").decode()
