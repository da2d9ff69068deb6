"""This module turns any text into LaTeX that pdflatex sets with no further package."""

import unicodedata
from functools import cache

from annualhours.reporting.typesetting.table import set_text

ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0326\u0327\u0328",
        "`'^~=u.\"rHvdcck",
        strict=True,
    )
)
MATH_ACCENTS = {"\u0300": "grave", "\u0301": "acute", "\u0308": "ddot", "\u0342": "tilde"}
GREEK_NAMES = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi "
    "pi rho varsigma sigma tau upsilon varphi chi psi omega "
    "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
MATH = {
    letter: "\\" + name
    for letter, name in zip("αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", GREEK_NAMES.split(), strict=True)
}
MATH |= {"ο": "o", "µ": r"\mu", "−": "-", "×": r"\times", "±": r"\pm", "≤": r"\leq", "≥": r"\geq"}
MATH |= {"→": r"\rightarrow", "≈": r"\approx", "∞": r"\infty"}
TEXT = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)),  # LaTeX has no such Greek capitals
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    # After the \\ that ends a row, these would be read as its options.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    "–": r"\textendash{}",
}
KNOWN_TO_LATEX = "ßæÆøØłŁœŒđĐðÐþÞıŋŊ¡¿«»‘’‚“”„—…€£¥¢§¶©®°·²³¹¼½¾ªº‰"


@cache
def latex_character(character: str) -> str:
    """Return one character as LaTeX. One that pdflatex has no letter for is shown by its number."""
    if character in TEXT:
        return TEXT[character]
    if " " <= character <= "~" or character in KNOWN_TO_LATEX:
        return character
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter in MATH and all(accent in MATH_ACCENTS for accent in accents):
        found = MATH[letter]
        for accent in accents:
            found = rf"\{MATH_ACCENTS[accent]}{{{found}}}"
        return rf"\ensuremath{{{found}}}"
    letter = TEXT.get(letter, letter)
    if letter.isascii() and letter.isalpha() and all(accent in ACCENTS for accent in accents):
        for accent in accents:
            letter = rf"\{ACCENTS[accent]}{{{letter}}}"
        return letter
    number = f"{{[U+{ord(character):04X}]}}"
    if character <= "\xff":  # in a font of 256 letters, its place may hold another
        return number
    # XeLaTeX and LuaLaTeX, which define \Umathchar, take any letter that the document's font has.
    if_in_font = rf"\iffontchar\font{ord(character)} {character}\else{number}\fi"
    return rf"{{\ifdefined\Umathchar{if_in_font}\else{number}\fi}}"


def latex_text(text: str) -> str:
    """Return text that LaTeX shows as it is, with its symbols set as mathematics."""

    def escape(words: str) -> str:
        escaped = "".join(map(latex_character, unicodedata.normalize("NFC", words)))
        return escaped.replace("--", "-{}-").replace("--", "-{}-")

    def set_symbol(letter: str, subscript: str | None) -> str:
        base = MATH.get(letter) or escape(letter)
        return f"${base}_{{{escape(subscript)}}}$" if subscript else f"${base}$"

    return set_text(text, escape, set_symbol)
