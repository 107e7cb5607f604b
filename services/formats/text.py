"""Turns the bytes of a text file into text."""

import codecs
import re

from charset_normalizer import from_bytes

from shopsched.services.formats.draft import quote, refusal
from shopsched.services.formats.options import option

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
    "\ufeff".encode("gb18030"): "gb18030",
}
OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls), or one with a password",
    b"%PDF-": "a PDF document",
    b"\x1f\x8b": "compressed with gzip",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
OTHER_CODE_PAGES = ["cp1251", "cp932", "cp950", "cp949", "cp1253", "gb18030"]
SAMPLE_BYTES = 100_000
FOREIGN_WORD = re.compile(r"\b[A-Za-z]{0,20}[^\x00-\x7f]\w{0,20}|[^\x00-\x7f]")


def decode_text(content: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, with a warning if its code page had to be inferred."""
    for signature, kind in OTHER_FILES.items():
        if content.startswith(signature):
            raise refusal(f"The file is {kind}. Save it as xlsx or CSV, with no password.")
    for mark, marked in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return _decode(content, marked), []
    if certain := encoding or _unmarked_unicode(content):
        return _decode(content, certain), []
    inferred = _code_page(content)
    text = _decode(content, inferred)
    example = FOREIGN_WORD.search(text)
    return text, [
        f"The file is not UTF-8 and was read as {inferred}. "
        f"If {quote(example[0] if example else text)} looks wrong, set {option('encoding')}."
    ]


def _decode(content: bytes, encoding: str) -> str:
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise refusal(
            f"Line {line} is not valid {encoding}. "
            f"Save the file as UTF-8, or set {option('encoding')}."
        ) from None
    except (LookupError, ValueError):
        raise refusal(
            f"{quote(encoding)} is not a known encoding; try utf-8, gb18030 or cp1252.", "/encoding"
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")  # DOS ends a file with Ctrl-Z
    if "\x00" in text:
        raise refusal("The file is not text. Use JSON, CSV, xlsx or a benchmark file.")
    return text


def _unmarked_unicode(content: bytes) -> str | None:
    head = content[:2000]
    if head.count(0) > len(head) / 10:
        wide = "32" if b"\x00\x00\x00" in head else "16"
        little = head[1::2].count(0) > head[0::2].count(0)
        return f"utf-{wide}-{'le' if little else 'be'}"
    text = content.decode("utf-8", "replace")
    broken = text.count("\ufffd") - content.count("\ufffd".encode())
    sound = len(text) - len(text.encode("ascii", "ignore")) - broken
    # UTF-8 with a stray byte is refused at that line: any code page would garble all the rest.
    return "utf-8" if not broken or sound > 2 * broken else None


def _code_page(content: bytes) -> str:
    """Statistical detectors misjudge files as short as a plan, so the usual cases come first."""
    lines = (line for line in content.splitlines() if not line.isascii())
    sample = b"\n".join(dict.fromkeys(lines))[:SAMPLE_BYTES]
    high_bytes = len(re.findall(rb"[\x80-\xff]", sample))
    in_long_runs = sum(map(len, re.findall(rb"[\x80-\xff]{4,}", sample)))
    if _is_simplified_chinese(sample):
        return "gb18030"
    if in_long_runs < high_bytes / 4:
        return _latin_code_page(sample)
    best = from_bytes(sample, cp_isolation=OTHER_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _is_simplified_chinese(sample: bytes) -> bool:
    """Whether nearly all is common Chinese. "Säge" is valid GB18030 too, but as a rare sign."""
    text = sample.decode("gb18030", "replace")[: SAMPLE_BYTES // 2]
    foreign = re.sub(r"[\x00-\x7f]", "", text)
    common = len(foreign.encode("gb2312", "ignore")) // 2
    inside_latin_words = len(re.findall(r"[a-z][^\x00-\x7f](?![^\x00-\x7f])", text))
    return "\ufffd" not in foreign and common - inside_latin_words >= 0.8 * len(foreign)


def _latin_code_page(sample: bytes) -> str:
    """Western, unless words hold bytes that are letters only in Central Europe, such as ł."""
    central = rb"[\x8d\x8f\x9d]|[a-z][\xb3\xb9\xbe\xbf][a-z]|[\xa3\xaf][a-z]{2}"
    return "cp1250" if re.search(central, sample) else "cp1252"
