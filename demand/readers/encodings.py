"""Turn text, however it was saved, into UTF-8."""

import codecs
from pathlib import Path

from demand import limits
from demand.errors import AmbiguousInputError, InputError
from demand.readers.context import Context
from demand.readers.sources import Source

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp850", "mac-roman", "shift-jis", "gbk")


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark, or UTF-16's zero bytes, give away."""
    for mark, encoding in MARKS.items():
        if head.startswith(mark):
            return encoding
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) / 4:
        return "utf-16-be"
    return None


def as_utf8(source: Source, context: Context) -> Path:
    """A copy in UTF-8 with plain line ends."""
    with source.path.open("rb") as stream:
        marked = marked_encoding(stream.read(4096))
    stated = context.options.encoding
    # The option is one for both files, so a file that is valid Unicode stays Unicode.
    for encoding in [marked] if marked else ["utf-8", stated or CODE_PAGES[0]]:
        try:
            target = _copy(source, encoding, context.scratch(".txt"))
        except UnicodeError:
            continue
        if not marked and not stated and encoding != "utf-8":
            text = f"{source.name} is not Unicode, so accented letters depend on its code page."
            context.notes.assume("encoding", text, CODE_PAGES, encoding)
        return target
    if marked:
        raise InputError(f"{source.name} starts as {marked} text but is damaged. Save it again.")
    text = f"{source.name} is neither UTF-8 nor {encoding} text. What is its encoding?"
    raise AmbiguousInputError("encoding", text, CODE_PAGES)


def _copy(source: Source, encoding: str, target: Path) -> Path:
    lines = unbroken = 0
    with source.path.open(encoding=encoding) as text, target.open("w", encoding="utf-8") as output:
        while chunk := text.read(limits.MEGABYTE):
            if "\x00" in chunk:
                raise InputError(f"{source.name} is not a text file, or is damaged.")
            lines += chunk.count("\n")
            unbroken = 0 if "\n" in chunk else unbroken + len(chunk)
            if source.kind not in ("json", "kml"):
                mend = "Keep fewer days, or add the trips up by zone first."
                limits.check_count(lines - 1, limits.MAX_ROWS, "rows", source.name, mend)
                limits.check_size(unbroken, limits.MAX_LINE_BYTES, source.name, "in one line")
            # Ctrl-Z ends files from old DOS programs; a second mark is left by joining files.
            output.write(chunk.replace("\x1a", "").replace("\ufeff", ""))
    return target
