"""Telling code pages apart.

chardet tells the East Asian ones well. Between Windows-1250 and 1252 it is often wrong when a file has only a few
names that are not ASCII, and it does not say when it is unsure. So a code page must spell every such word in
one language's alphabet, and a tie is not broken.
"""

import re
from collections.abc import Iterable

_ALPHABETS = {
    "cp1252": (
        "äöüßé",
        "àâçéèêëîïôùûüÿœæ",
        "áéíóúüñºª",
        "àçèéíïòóúü",
        "áàâãçéêíóôõúºª",
        "àèéìòù",
        "åæøéôò",
        "åäöéšž",
        "áðéíóúýþæö",
        "äöõüšž",
    ),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž", "äöüßé", "ëç"),
}
# Spellings that only arise when one of the two Latin code pages is read as the other.
_UNSPELLABLE = {
    "cp1252": re.compile(
        r"è[aeiouy]|[aeo]è|\bè\w|êk|ñ[^aeiouáéíóú]|ñ\b|ã[^oes]|[^çb]ã\b|õ[^e\w]|[a-z][ºª][a-z]|ê\b" r"|^(z³|kè)$"
    ),
    "cp1250": re.compile(
        r"ń[aeiouyó]|ăo|őe|ĺ[nb]|\bĺ|ŕ\b|\bŕ|č(re|ve|me|ge|s|gl|ce|de|te|le)\b"
        r"|ičr|ňa\b|\bř[rsb]|[bjlmnrs]ř[bdgjlnmrsy]|sř|ęt\b"
    ),
}
_NEVER_IN_A_WORD = re.compile(
    r"[^\W\d_][¡-©«¬¯-±³¶¸¹¼-¿×÷ˇ˘˛˝˙][^\W\d_]|[£¥¼-¿¯ˇ˘˛˝˙][^\W\d_]{2}|[^\W\d_]{2}[£¥³¹¼-¿ˇ˘˛˝˙]"
)
_WORD = re.compile(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
_CYRILLIC_RUN = re.compile(rb"[\xc0-\xff\xa5\xa8\xaa\xaf\xb2-\xb4\xb8\xba\xbf]{3}")
_ENOUGH_WORDS = 5_000
# chardet's name of each, and the usual one.
_EAST_ASIAN = {"gb18030": "gbk", "cp932": "cp932", "cp949": "cp949", "big5": "cp950"}
_FOREIGN_CELL = re.compile(rb'[^,;\t"\r\n\x80-\xff]{0,20}[\x80-\xff][^,;\t"\r\n]*')


def foreign_words(chunks: Iterable[bytes]) -> list[bytes]:
    """The first few thousand distinct words that are not ASCII."""
    words: dict[bytes, None] = {}
    for chunk in chunks:
        if not chunk.isascii():
            words |= dict.fromkeys(_WORD.findall(chunk))
        if len(words) >= _ENOUGH_WORDS:
            break
    return list(words)[:_ENOUGH_WORDS]


def east_asian_code_page(words: list[bytes], chunks: Iterable[bytes]) -> tuple[str, str] | None:
    """The code page and a word in it, if the text is Chinese, Japanese or Korean."""
    letters = b"".join(words)
    if 2 * sum(byte > 127 for byte in letters) < len(letters):
        return None
    import chardet

    chunk = next(chunk for chunk in chunks if not chunk.isascii())
    cells = list(dict.fromkeys(_FOREIGN_CELL.findall(chunk)))
    cells = cells if chunk.endswith(b"\n") else cells[:-1] or cells
    # Full-width digits have the same bytes in Chinese and Korean, and would drown the words.
    cells = [cell for cell in cells if not re.match(rb"\xa3[\xb0-\xb9]", cell)] or cells
    among = [*_EAST_ASIAN, "cp1250", "cp1251", "cp1252"]
    found = chardet.detect(b"\n".join(cells), include_encodings=among)["encoding"]
    if not (page := _EAST_ASIAN.get(str(found).lower())) or len(max(words, key=len)) < 4:
        return None
    return page, cells[0].decode(page, "replace")[:40]


def _misfits(words: list[bytes], code_page: str) -> int:
    count = 0
    for word in words:
        text = word.decode(code_page, "replace")
        letters = {letter for letter in text.lower() if letter.isalpha() and not letter.isascii()}
        count += (
            "\ufffd" in text
            or not any(letters <= set(alphabet) for alphabet in _ALPHABETS[code_page])
            or bool(_NEVER_IN_A_WORD.search(text) or _UNSPELLABLE[code_page].search(text.lower()))
        )
    return count


def likely_code_pages(words: list[bytes]) -> list[str]:
    """One code page if the words tell it, or if the choice makes no difference; otherwise those that are left."""
    unmixed = [word for word in words if not re.search(rb"[A-Za-z]", word)]
    cyrillic = sum(bool(_CYRILLIC_RUN.search(word)) for word in unmixed)
    if cyrillic > len(words) - len(unmixed):
        return ["cp1251"]
    misfits = {code_page: _misfits(words, code_page) for code_page in _ALPHABETS}
    if min(misfits.values()) > len(words) / 2:
        return [*misfits, "cp1251"]
    best = [code_page for code_page in misfits if misfits[code_page] == min(misfits.values())]
    # A letter that stands alone, as in the id "К-17", is as likely to be Cyrillic.
    if len(unmixed) == len(words) and any(max(word) >= 0xC0 for word in words):
        best.append("cp1251")
    readings = {tuple(word.decode(code_page, "replace") for word in words) for code_page in best}
    return best if len(readings) > 1 else best[:1]
