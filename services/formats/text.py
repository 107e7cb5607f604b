"""Turns the bytes of a text file into text."""

import codecs
import re
from itertools import islice

from charset_normalizer import from_bytes

from shopsched.services.formats.draft import refusal
from shopsched.services.formats.options import option
from shopsched.solver_ext.schema.faults import quoted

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
    b"%PDF-": "a PDF document",
    b"\x1f\x8b": "compressed with gzip",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
OTHER_CODE_PAGES = ["cp1251", "cp932", "cp950", "cp949", "cp1253", "gb18030"]
SAMPLE_WORDS = 2000
FOREIGN_BYTES = re.compile(rb"[A-Za-z]{0,2}(?:[\x80-\xff][ -~]{0,2}){1,1000}")
FOREIGN_WORD = re.compile(r"\b[A-Za-z]{0,20}[^\x00-\x7f]\w{0,20}|[^\x00-\x7f]")


def decode_text(content: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, with a warning if its code page had to be inferred."""
    for signature, kind in OTHER_FILES.items():
        if content.startswith(signature):
            raise refusal(f"The file is {kind}. Save it as xlsx or CSV.")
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
        f"If {quoted(example[0] if example else text)} looks wrong, set {option('encoding')}."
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
            f"{quoted(encoding)} is not a known encoding; try utf-8, gb18030 or cp1252.",
            "/encoding",
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")  # DOS ends a file with Ctrl-Z
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise refusal(f"The file is neither text nor xlsx: line {line} holds a NUL character.")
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
    sample = b"\n".join(word[0] for word in islice(FOREIGN_BYTES.finditer(content), SAMPLE_WORDS))
    high_bytes = bytes(byte for byte in sample if byte > 0x7F)
    in_long_runs = sum(map(len, re.findall(rb"[\x80-\xff]{4,}", sample)))
    in_words = in_long_runs >= len(high_bytes) / 4
    if in_words and _is_cyrillic(high_bytes):
        return "cp1251"
    if _is_korean(sample):
        return "cp949"
    if _is_simplified_chinese(sample):
        return "gb18030"
    if not in_words:
        return _latin_code_page(sample)
    best = from_bytes(sample, cp_isolation=OTHER_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _is_cyrillic(high_bytes: bytes) -> bool:
    """Its letters fill the top quarter of the bytes, with the small ones in the top eighth."""
    letters = sum(byte >= 0xC0 for byte in high_bytes) / len(high_bytes)
    return letters > 0.95 and sum(byte >= 0xE0 for byte in high_bytes) > 0.65 * len(high_bytes)


def _is_korean(sample: bytes) -> bool:
    """Hangul lies where half of common Chinese does, so it takes spaces or many signs to tell."""
    text = sample.decode("cp949", "replace")
    foreign = set(re.sub(r"[\x00-\x7f]", "", text))
    if not all("가" <= char <= "힣" and len(char.encode("euc_kr")) == 2 for char in foreign):
        return False
    return len(foreign) >= 12 or bool(re.search("[가-힣] [가-힣]", text))


def _is_simplified_chinese(sample: bytes) -> bool:
    """Whether nearly all is common Chinese. "Säge" is valid GB18030 too, but as a rare sign."""
    text = sample.decode("gb18030", "replace")
    foreign = re.sub(r"[\x00-\x7f]", "", text)
    common = len(foreign.encode("gb2312", "ignore")) // 2
    inside_latin_words = len(re.findall(r"[a-z][^\x00-\x7f](?![^\x00-\x7f])", text))
    return "\ufffd" not in foreign and common - inside_latin_words >= 0.8 * len(foreign)


def _latin_code_page(sample: bytes) -> str:
    """Western, unless words hold bytes that are letters only in Central Europe, such as ł."""
    central = rb"[\x8d\x8f\x9d]|[a-z][\xb3\xb9\xbe\xbf][a-z]|[\xa3\xaf][a-z]{2}"
    return "cp1250" if re.search(central, sample) else "cp1252"
