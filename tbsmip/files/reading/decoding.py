"""Bytes to text: the one place where a file's encoding is worked out."""

import codecs
import contextlib
import locale
import re
from collections.abc import Callable
from pathlib import Path

from tbsmip.errors import InputError, quote
from tbsmip.plant import input_limits

# The little-endian mark of UTF-32 starts with that of UTF-16, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# The Windows code pages. Where nothing tells them apart, the first that can decode a file is taken.
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874, 932, 936, 949, 950)]
_XML_ENCODING = re.compile(rb"<\?xml[^>]{0,100}encoding=[\"']([\w-]+)")
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# Western text has no long run of accented letters, and no symbol inside a word but as in m³.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0]{3}|[£¥³¹¼¾¯ƒ†‡‰][A-Za-z]|[A-Za-z][¿¡][A-Za-z]|[a-ln-z][³¹]")
# The East Asian pages decode each other's bytes, but to these characters, which are rare in everyday text.
_RARE_CHARACTERS = {"cp949": "[\u4e00-\u9fff]", "cp932": "[\uff61-\uff9f\ue000-\uf8ff]"}
# How a zip archive starts, and how an old .xls workbook does.
_ARCHIVE_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OPENING_FENCE = re.compile(r"```\w*(?=[\r\n])")

# How much of a file is searched for words, for the zero bytes of UTF-16, and for those of a binary file. More would be
# surer, and slower.
_WORD_SAMPLE = 200_000
_UTF16_SAMPLE = 200
_BINARY_SAMPLE = 1000
# In UTF-16, half the bytes of Latin text are zero. Asking for less leaves room for other scripts.
_LEAST_ZEROS_IN_UTF16 = 1 / 4
# Damaged UTF-8 has at least so many valid characters beyond ASCII for each stray byte. A code page forms few by chance.
_VALID_PER_STRAY_BYTE = 2


def read_bytes(path: Path) -> bytes:
    """A file's content. Raises `InputError` if it cannot be read, is empty, or is over the size limit."""
    limit = input_limits.MAX_FILE_BYTES
    try:
        if path.stat().st_size > limit:
            raise InputError(f"{path}: the file is over the limit of {limit:,} bytes; use a smaller one")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror or error}); check the path") from None
    if not content or content.isspace():
        raise InputError(f"{path}: the file is empty; save or export it again")
    return content


class Decoder:
    """Decodes the files of one plant. The words of one file tell which code page another is in."""

    def __init__(self, assume: Callable[[str, str, str], None]) -> None:
        self._assume = assume
        self._known_words: set[str] = set()

    def text(self, path: Path) -> str:
        """A file's text. If its encoding had to be guessed, a note says so."""
        content = read_bytes(path)
        if content.startswith(_ARCHIVE_STARTS):
            raise InputError(f"{path}: this is a workbook or an archive, not text; save it as .xlsx or as CSV")
        encoding = _evident_encoding(content) or self._code_page(path, content)
        try:
            text = content.decode(encoding)
        except UnicodeError as error:
            position = getattr(error, "start", 0)
            line = content.count(b"\n", 0, position) + 1
            raise InputError(f"{path}, line {line}: a character is not valid {encoding}; retype it") from None
        except LookupError:
            raise InputError(f"{path}: no encoding {quote(encoding)}; save the file as UTF-8") from None
        self._known_words |= _vocabulary(text)
        return _unwrapped(text)

    def _code_page(self, path: Path, content: bytes) -> str:
        sample = _non_ascii_lines(content)
        texts = _texts_by_code_page(sample)
        familiar = self._page_with_most_known_words(texts)
        if familiar:
            return familiar
        if not texts or b"\0" in content[:_BINARY_SAMPLE]:
            raise InputError(f"{path}: this is not text in any known encoding; save it as UTF-8")
        page = _likeliest_page(sample, texts)
        example = _non_ascii_words(texts[page])[0]
        what = f"it is not UTF-8, so it was read in the Windows code page {page}, which gives {quote(example)}"
        self._assume(f"{path}: {what}; if that looks wrong, save the file as UTF-8", "ignore", "code page")
        return page

    def _page_with_most_known_words(self, texts: dict[str, str]) -> str | None:
        best_page = None
        most_known = 0
        for page, text in texts.items():
            known = len(self._known_words & _vocabulary(text))
            if known > most_known:
                best_page = page
                most_known = known
        return best_page


def _unwrapped(text: str) -> str:
    """The text without the end mark of old exports, or the code fence of a page. Lines keep their numbers."""
    text = text.rstrip("\x1a")
    fence = _OPENING_FENCE.match(text)
    if fence and text.rstrip().endswith("```"):
        return text[fence.end() :].rstrip().removesuffix("```")
    return text


def _evident_encoding(content: bytes) -> str | None:
    """The encoding that the bytes themselves show or declare. None for a code page, which has to be guessed."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding

    start = content[:_UTF16_SAMPLE]
    if start.count(0) > _LEAST_ZEROS_IN_UTF16 * len(start):
        zeros_first = start[::2].count(0)
        zeros_second = start[1::2].count(0)
        return "utf-16-le" if zeros_second > zeros_first else "utf-16-be"

    declaration = _XML_ENCODING.match(content)
    if declaration:
        declared = declaration[1].decode()
        if not declared.lower().startswith("utf"):
            return declared
    return "utf-8" if _is_utf8(content) else None


def _is_utf8(content: bytes) -> bool:
    """True too where a few stray bytes have got into UTF-8, which a code page would garble."""
    with contextlib.suppress(UnicodeError):
        content.decode("utf-8")
        return True
    text = content.decode("utf-8", "surrogateescape")
    _, strays = _STRAY_BYTE.subn("", text)
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return beyond_ascii - strays >= _VALID_PER_STRAY_BYTE * strays


def _non_ascii_lines(content: bytes) -> bytes:
    """A sample of whole lines, from those in which the code pages differ."""
    lines = b"\n".join(line for line in content.splitlines() if not line.isascii())
    if len(lines) <= _WORD_SAMPLE:
        return lines
    whole_lines, _, _ = lines[:_WORD_SAMPLE].rpartition(b"\n")
    return whole_lines


def _texts_by_code_page(sample: bytes) -> dict[str, str]:
    """The sample as each code page reads it, without the pages that cannot."""
    if not sample:
        return {}
    texts = {}
    for page in _CODE_PAGES:
        with contextlib.suppress(UnicodeError):
            texts[page] = sample.decode(page)
    return texts


def _non_ascii_words(text: str) -> list[str]:
    if text.isascii():
        return []
    words = _WORD.findall(text[:_WORD_SAMPLE])
    return [word for word in words if not word.isascii()]


def _vocabulary(text: str) -> set[str]:
    return {word.casefold() for word in _non_ascii_words(text)}


def _likeliest_page(sample: bytes, texts: dict[str, str]) -> str:
    """This computer's own code page; or else the Western one, if the text looks Western; or else the detected one."""
    own = locale.getencoding()
    if own in texts and own != "cp1252":
        return own
    if "cp1252" in texts and not _NOT_WESTERN.search(texts["cp1252"]):
        return "cp1252"
    plausible = [page for page, text in texts.items() if not _has_rare_characters(page, text)]
    return _detected_page(sample, plausible) or next(iter(texts))


def _has_rare_characters(page: str, text: str) -> bool:
    rare = _RARE_CHARACTERS.get(page)
    return bool(rare and re.search(rare, text))


def _detected_page(sample: bytes, pages: list[str]) -> str | None:
    """The page that charset_normalizer prefers for the sample's words."""
    from charset_normalizer import from_bytes

    page_of_codec = {codecs.lookup(page).name: page for page in pages}
    words = re.split(rb"[\s,;\"]+", sample)
    non_ascii = b" ".join(word for word in words if not word.isascii())
    best = from_bytes(non_ascii, cp_isolation=list(page_of_codec), threshold=1.0).best()
    if not best:
        return None
    return page_of_codec.get(codecs.lookup(best.encoding).name)
