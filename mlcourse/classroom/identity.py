"""Tell who sent a piece of work. What could be two students' is neither's."""

import dataclasses
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from .platforms import PLATFORMS, Label
from .student import VALID_ID, Details, Student, aliases, letters


class Directory:
    """Finds students on the roster."""

    def __init__(self, roster: Sequence[Student], details: Mapping[str, Details]) -> None:
        self.students = {student.id: student for student in roster}
        self.settled: dict[tuple[str, ...], str] = {}  #: a person's decisions, by `Label.key`
        self._ids: dict[str, set[str]] = defaultdict(set)
        self._names: dict[str, set[str]] = defaultdict(set)
        self._senders: dict[tuple[str, str], set[str]] = defaultdict(set)
        self._numbered: set[tuple[str, str]] = set()  # platform and id, if its number is known
        for s in roster:
            for key in filter(None, (s.lms_user_id, *aliases(s, details.get(s.id, {})))):
                self._ids[key.lstrip("0")].add(s.id)
            words = s.name.split()  # the family name may come first, and be several words
            for name in ("".join(words[at:] + words[:at]) for at in range(len(words))):
                unaccented = "".join(c for c in name if c.isascii())  # Canvas may drop the rest
                for key in filter(None, (letters(name), letters(unaccented))):
                    self._names[key].add(s.id)
            for platform in PLATFORMS.values():
                for sender in platform.senders(s, details.get(s.id, {})):
                    self._senders[platform.name, sender.casefold()].add(s.id)
                    self._numbered.add((platform.name, s.id))

    def by_id(self, key: str) -> str | None:
        """Return the one student whom an id or an email address stands for."""
        key = unicodedata.normalize("NFC", key)
        return key if key in self.students else _only(self._ids[key.casefold().lstrip("0")])

    def by_sender(self, label: Label, among: Sequence[Label] = ()) -> str | None:
        """Return the one student whom a label's number or user name stands for."""
        if not label.platform:
            return self.by_id(label.sender)
        readings = PLATFORMS[label.platform].readings(label, among)
        return _only({id_ for r in readings for id_ in self._senders[label.platform, r.casefold()]})

    def namesakes(self, label: Label) -> set[str]:
        """Return the students who have the name on a label."""
        return self._names[letters(label.name if label.platform else label.sender)]

    def file(self, labels: Iterable[Label]) -> dict[str, Label]:
        """Give an id to each sender of a download: their own, or one that is made up."""
        among = list(labels)
        found = {label: self.identify(label, among) for label in among}
        claims = Counter(student for student, _ in found.values())
        names = Counter(letters(label.name) for label in found)
        filed: dict[str, Label] = {}
        for label, (student, doubt) in found.items():
            by_hand = label.key in self.settled
            if student and claims[student] > 1 and not by_hand and not self.by_sender(label):
                student, doubt = None, f"someone else in the download could be {student}"
            if not student or student in filed:
                student = _made_up_id(label, shared=names[letters(label.name)] > 1)
                while student.casefold() in map(str.casefold, (*self.students, *filed)):
                    student += f"-{label.platform or 'again'}"
            under = "" if by_hand and student == self.settled[label.key] else student
            filed[student] = dataclasses.replace(label, doubt=doubt, filed_under=under)
        return filed

    def identify(self, label: Label, among: Sequence[Label] = ()) -> tuple[str | None, str]:
        """Return whose a label is, if that is known, and any reason for doubt."""
        if label.key in self.settled:
            return self.settled[label.key], ""
        named, platform = self.namesakes(label), PLATFORMS.get(label.platform)
        if owner := self.by_sender(label, [o for o in among if o.platform == label.platform]):
            if owner in named or not (label.name and self.students[owner].name):
                return owner, ""
            if named:
                return None, f"it has the number of {owner} but the name of {min(named)}"
            return owner, f"it is named {label.name!r}: if a group's, only this member has marks"
        if len(named) > 1:
            return None, f"it could be the work of {' or '.join(sorted(named))}"
        owner = _only(named)
        if owner and platform and platform.lasting and (platform.name, owner) in self._numbered:
            return None, f"it has the name of {owner} but another number"
        return owner, label.doubt


def _only(ids: set[str]) -> str | None:
    return next(iter(ids)) if len(ids) == 1 else None


def _made_up_id(label: Label, shared: bool) -> str:
    lasting = not label.name or PLATFORMS[label.platform].lasting
    text = label.sender if lasting else label.name + f" {label.sender}" * shared
    if lasting and VALID_ID.fullmatch(text):
        return text
    return "-".join(filter(None, map(letters, text.split())))[:80] or "unnamed"
