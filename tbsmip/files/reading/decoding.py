"""Bytes to text: the one place where a file's encoding is worked out."""

import codecs
import locale
import re
from pathlib import Path

from tbsmip.errors import InputError, quote
from tbsmip.plant import input_limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874, 932, 936, 949, 950)]
_DECLARED = re.compile(rb"<\?xml[^>]{0,100}encoding=[\"']([\w-]+)")
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# Western text has no long run of accented letters, and no symbol inside a word but as in m³.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0]{3}|[£¥³¹¼¾¯ƒ†‡‰][A-Za-z]|[A-Za-z][¿¡][A-Za-z]|[a-ln-z][³¹]")
_SAMPLE = 200_000


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > input_limits.MAX_FILE_BYTES:
            raise InputError(
                f"{path}: the file is over the limit of {input_limits.MAX_FILE_BYTES:,} bytes; use a smaller one"
            )
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror or error}); check the path") from None
    if not content or content.isspace():
        raise InputError(f"{path}: the file is empty; save or export it again")
    return content


class Decoder:
    """Decodes the files of one plant. The words of one file tell which code page another is in."""

    def __init__(self, notes: list[str]) -> None:
        self._notes = notes
        self._words: set[str] = set()

    def text(self, path: Path) -> str:
        content = read_bytes(path)
        if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            raise InputError(f"{path}: this is a workbook or an archive, not text; save it as .xlsx or as CSV")
        encoding = _marked(content) or ("utf-8" if _is_utf8(content) else self._code_page(path, content))
        try:
            text = content.decode(encoding)
        except UnicodeError as error:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"{path}, line {line}: a character is not valid {encoding}; retype it") from None
        except LookupError:
            raise InputError(f"{path}: no encoding {quote(encoding)}; save the file as UTF-8") from None
        self._words.update(map(str.casefold, _foreign_words(text)))
        return _unwrapped(text)

    def _code_page(self, path: Path, content: bytes) -> str:
        sample = b"\n".join(line for line in content.splitlines() if not line.isascii())
        sample = sample[:_SAMPLE].rpartition(b"\n")[0] if len(sample) > _SAMPLE else sample
        readings = {page: text for page in _CODE_PAGES if (text := _decoded(sample, page))}
        words = {page: set(map(str.casefold, _foreign_words(text))) for page, text in readings.items()}
        familiar = max(readings, key=lambda page: len(self._words & words[page]), default="")
        if familiar and self._words & words[familiar]:
            return familiar
        if not readings or b"\0" in content[:1000]:
            raise InputError(f"{path}: this is not text in any known encoding; save it as UTF-8")
        page = _likeliest(sample, readings)
        self._notes.append(
            f"{path}: it is not UTF-8, so it was read in the Windows code page {page}, which gives "
            f"{quote(_foreign_words(readings[page])[0])}; if that looks wrong, save the file as UTF-8"
        )
        return page


def _unwrapped(text: str) -> str:
    """Without the end mark of old exports, or the code fence of a page. Lines keep their numbers."""
    text = text.rstrip("\x1a")
    if (fence := re.match(r"```\w*(?=[\r\n])", text)) and text.rstrip().endswith("```"):
        return text[fence.end() :].rstrip().removesuffix("```")
    return text


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:200]
    if start.count(0) * 4 > len(start):
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    declared = _DECLARED.match(content)
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None


def _is_utf8(content: bytes) -> bool:
    """True too where a few stray bytes have got into UTF-8, which a code page would garble."""
    if _decoded(content, "utf-8") is not None:
        return True
    text = content.decode("utf-8", "surrogateescape")
    strays = _STRAY_BYTE.subn("", text)[1]
    return len(text) - len(text.encode("ascii", "ignore")) - strays >= 2 * strays


def _decoded(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeError:
        return None


def _foreign_words(text: str) -> list[str]:
    words = [] if text.isascii() else _WORD.findall(text[:_SAMPLE])
    return [word for word in words if not word.isascii()]


def _is_unlikely(page: str, text: str) -> bool:
    """The East Asian pages decode each other's bytes, but to characters that are rare in everyday text."""
    rare = {"cp949": "[\u4e00-\u9fff]", "cp932": "[\uff61-\uff9f\ue000-\uf8ff]"}
    return page in rare and re.search(rare[page], text) is not None


def _likeliest(sample: bytes, readings: dict[str, str]) -> str:
    if (own := locale.getencoding()) in readings and own != "cp1252":
        return own
    if "cp1252" in readings and not _NOT_WESTERN.search(readings["cp1252"]):
        return "cp1252"
    from charset_normalizer import from_bytes

    pages = {codecs.lookup(page).name: page for page, text in readings.items() if not _is_unlikely(page, text)}
    words = b" ".join(word for word in re.split(rb"[\s,;\"]+", sample) if not word.isascii())
    best = from_bytes(words, cp_isolation=list(pages), threshold=1.0).best()
    return pages.get(codecs.lookup(best.encoding).name if best else "", next(iter(readings)))
