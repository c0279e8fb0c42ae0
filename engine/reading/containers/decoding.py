"""From bytes to text."""

import codecs
import re

from lifespanlab.engine.framework.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LIKELY_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gbk", "cp949", "big5"]
_SAMPLE = 65_536


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("western", _as_western)


def decode(name: str, content: bytes, encoding: str = "") -> tuple[str, str, bool]:
    """The text with plain line ends, the encoding used, and whether that encoding is a guess."""
    if content.startswith(b"%PDF"):
        raise InputError(f"{name} is a PDF. Copy the table and paste it instead.")
    encoding, guessed = encoding or _declared(content), False
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{name}: '{encoding}' is not a known encoding.") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"{name} is not valid {encoding} text; it may be cut off or damaged.") from None
        _refuse_binary(name, content[:_SAMPLE].decode("latin-1"))
        (text, encoding), guessed = _from_code_page(content), True
    _refuse_binary(name, text[:_SAMPLE])
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "").replace("\ufeff", "").rstrip("\x1a")
    if not text or text.isspace():
        raise InputError(f"{name} is empty.")
    return text, encoding or "utf-8", guessed


def _declared(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    sample = content[:4096]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 3 and min(even, odd) < len(sample) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return ""


def _from_code_page(content: bytes) -> tuple[str, str]:
    """Western text has its accents one at a time; runs of high bytes point to another script."""
    charset = re.search(rb"<meta[^>]+charset=[\"']?(windows-125\d|iso-8859-\d+)", content[:4096], re.IGNORECASE)
    if charset:
        return content.decode(charset[1].decode(), "replace"), charset[1].decode()
    if re.search(rb"[\x80-\xff]{4}", content):
        from charset_normalizer import from_bytes

        guess = from_bytes(content, cp_isolation=_LIKELY_PAGES).best()
        if guess:
            return str(guess), guess.encoding
    return content.decode("utf-8", "western"), "cp1252"


def _refuse_binary(name: str, sample: str) -> None:
    if len(re.findall(r"[\x00-\x08\x0e-\x19\x1c-\x1f]", sample)) > 0.02 * len(sample):
        raise InputError(f"{name} is a binary file, not a table. Save it as CSV, text, HTML or .xlsx.")
