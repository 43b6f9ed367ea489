"""Turn a user's text file into text, whichever program saved it."""

import json
import re
from typing import NamedTuple

_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gbk", "cp949"]

# Western words read in the wrong code page have symbols in them; other scripts read as Western
# are long runs of accented letters.
_NOT_WESTERN = re.compile(r"[^\0-\x7f]{4}|\w[\ufffd£¥¹³¼½¾]|[\ufffd£¥¹³¼½¾][a-z]")


class Decoded(NamedTuple):
    """A file's text, and how it was read."""

    text: str
    encoding: str
    guessed: bool = False  #: if so, letters outside ASCII may be wrong, and the user should be told


def decode(raw: bytes, encoding: str | None = None) -> Decoded:
    """Decode UTF-8, UTF-16, UTF-32 or a Windows code page, dropping any byte-order mark.

    Raises
    ------
    LookupError, UnicodeDecodeError
        Only if ``encoding`` is given, and is unknown or does not fit.

    Examples
    --------
    >>> decode("Zoë".encode("cp1252"))
    Decoded(text='Zoë', encoding='cp1252', guessed=True)
    """
    marked = encoding or json.detect_encoding(raw)
    try:
        return Decoded(raw.decode(marked).replace("\ufeff", ""), marked)
    except UnicodeDecodeError:
        if encoding:
            raise
    text = raw.decode(marked, errors="replace")
    if marked.startswith(("utf-16", "utf-32")) or (
        sum(not character.isascii() for character in text) >= 2 * text.count("\ufffd")
    ):
        return Decoded(text, f"{marked} with damaged characters", True)
    raw = raw.removeprefix(b"\xef\xbb\xbf")
    western = raw.decode("cp1252", errors="replace")
    if _NOT_WESTERN.search(western):
        from charset_normalizer import from_bytes  # seldom needed

        if best := from_bytes(raw, cp_isolation=_CODE_PAGES).best():
            return Decoded(str(best), best.encoding, True)
    return Decoded(western, "cp1252", True)
