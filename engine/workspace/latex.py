"""A table as LaTeX that pdflatex compiles with booktabs alone, or with longtable too if it is longer than a page."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.printing import PrintedTable

_COMMANDS = {
    "\\": "textbackslash", "^": "textasciicircum", "~": "textasciitilde", "|": "textbar", "`": "textasciigrave",
    "…": "ldots", "°": "textdegree", "§": "S", "†": "dag", "£": "pounds", "€": "texteuro", "©": "copyright",
    "•": "textbullet", "‰": "textperthousand", "ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ø": "o",
    "Ø": "O", "ł": "l", "Ł": "L", "ı": "i",
}  # fmt: skip
_IN_TEXT = {
    **{sign: f"\\{name}{{}}" for sign, name in _COMMANDS.items()},
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    **{"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", '"': "''", "\N{NO-BREAK SPACE}": "~"},
    # After the end of a row, these would be taken for its options.
    **{sign: f"{{{sign}}}" for sign in "[*"},
    # LaTeX's first encoding lacks these.
    **{sign: f"{{\\fontencoding{{T1}}\\selectfont {sign}}}" for sign in "ðÐþÞđĐąĄęĘįĮųŲ«»"},
}
_IN_MATHS = {
    **{"−": "-", "<": "<", ">": ">", "×": r"\times", "±": r"\pm", "·": r"\cdot", "≤": r"\leq", "≥": r"\geq"},
    **{"≈": r"\approx", "≠": r"\neq", "∞": r"\infty", "→": r"\rightarrow", "√": r"\surd", "′": "'", "µ": r"\mu"},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    **{
        letter: "\\" + (name.capitalize() if letter.isupper() else name)
        for letter in "αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
        for name in [unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")]
    },
}
# From the combining mark in each of these letters to its command.
_ACCENTS = {
    unicodedata.normalize("NFD", letter)[1]: command
    for letter, command in zip("àáâãāăżäåőčạșç", "`'^~=u.\"rHvdcc", strict=True)
}
_PIECE = re.compile(r"(?P<raised>[⁺⁻⁰¹²³⁴-⁹]+)|(?P<lowered>[₀-₋]+)|(?P<ligature>-(?=-)|'(?='))|.", re.DOTALL)

# In points: the text of the article class, that of an A4 page with margins of 25 mm, and the gap between two columns.
_NARROW, _WIDE, _GAP = 345, 455, 8
# The width of a digit in each size of type, in points. A wide table takes the largest in which it fits.
_DIGIT_WIDTHS = {r"\normalsize": 5.0, r"\small": 4.63, r"\footnotesize": 4.25, r"\scriptsize": 3.99, r"\tiny": 3.4}
_LINES_ON_A_PAGE = 36
_BREAK = re.compile(r" |(?<=[a-z]-)(?=[A-Za-z])")


def escaped(text: str) -> str:
    """A character that pdflatex has no type for, such as a Japanese one, is printed as its code: [U+65E5]."""
    return _PIECE.sub(_in_latex, unicodedata.normalize("NFC", text))


def _in_latex(found: re.Match[str]) -> str:
    text = found[0]
    if found["raised"] or found["lowered"]:
        digits = unicodedata.normalize("NFKC", text).replace("−", "-")
        return f"${'^' if found['raised'] else '_'}{{{digits}}}$"
    if found["ligature"]:
        return f"{text}{{}}"
    if text in _IN_TEXT or text in _IN_MATHS:
        return _IN_TEXT.get(text) or f"${_IN_MATHS[text]}$"
    if text.isspace():
        return " "
    letter, *accents = list(unicodedata.normalize("NFD", text))
    if not re.fullmatch("[A-Za-z]" if accents else "[!-~]", letter) or {*accents} - {*_ACCENTS}:
        return f"{{[}}U+{ord(text):04X}]"
    for accent in accents:
        letter = f"\\{_ACCENTS[accent]}{{{letter}}}"
    return letter


def _width(text: str) -> float:
    """Roughly, in digits."""
    return sum(
        1.55 if sign.isupper() or sign in "mw%−×<+" else 0.65 if sign in " \xa0.,:;'()-fijl" else 1 for sign in text
    )


def _fitted(columns: Sequence[Sequence[str]]) -> tuple[int, str, Array]:
    """The width of the line, the size of type, and each column's width in digits.

    Headings are broken into lines before the table is widened, and cells before its type gets very small.
    """
    whole = np.array([max(map(_width, texts)) for texts in columns])
    words = np.array([max(_width(word) for text in texts for word in _BREAK.split(text)) for texts in columns])
    cells = np.maximum(words, [max(map(_width, texts[1:]), default=0) for texts in columns])
    sizes = list(_DIGIT_WIDTHS)
    attempts = (_NARROW, cells, whole, sizes[:2]), (_WIDE, cells, whole, sizes[1:3]), (_WIDE, words, cells, sizes[2:])
    for line, least, most, allowed in attempts:
        for size in allowed:
            spare = (line - _GAP * (len(columns) - 1)) / _DIGIT_WIDTHS[size] - least.sum()
            if spare >= 0:
                return line, size, least + (most - least) * min(spare / max((most - least).sum(), 1), 1)
    return _WIDE, sizes[-1], words


def table_latex(table: PrintedTable) -> str:
    headings, *rows = table.lines
    line_width, size, widths = _fitted(list(zip(headings, *rows, strict=True)))

    def line(texts: Sequence[str], anchor: str) -> str:
        cells = []
        for text, width, column in zip(texts, widths, table.columns, strict=True):
            box = rf"\parbox[{anchor}]{{{width * _DIGIT_WIDTHS[size]:.0f}pt}}"
            side = r"\raggedleft" if column.numeric else r"\raggedright"
            cells.append(rf"{box}{{{side}\strut {escaped(text)}\strut}}" if _width(text) > width else escaped(text))
        return " & ".join(cells) + r" \\"

    lines = sum(np.ceil(np.array([*map(_width, row)]) / np.maximum(widths, 1)).max() for row in rows)
    sides = "{@{}" + "".join("r" if column.numeric else "l" for column in table.columns) + "@{}}"
    title = escaped(table.title)
    caption = rf"\caption[{{{title}}}]{{{f'{title}. {escaped(table.note)}'.strip()}}}\label{{tab:{table.name}}}"
    style = rf"{size}\setlength{{\tabcolsep}}{{{_GAP / 2:g}pt}}"
    head, body = [r"\toprule", line(headings, "b"), r"\midrule"], [line(row, "t") for row in rows]
    # Where the text is narrower than the table, the table juts into both margins alike.
    if lines > _LINES_ON_A_PAGE:
        centred = r"\setlength{\LTleft}{0pt plus 1fil minus 1fil}\setlength{\LTright}{\LTleft}"
        start = [r"% Needs \usepackage{booktabs,longtable}", f"{{{style}", centred, rf"\begin{{longtable}}{sides}"]
        repeated = [rf"{caption} \\", *head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule", r"\endfoot"]
        return "\n".join([*start, *repeated, *body, r"\end{longtable}}", ""])
    kind = "table" if line_width == _NARROW else "table*"
    start = [r"% Needs \usepackage{booktabs}", rf"\begin{{{kind}}}", caption, rf"\medskip{style}"]
    tabular = [rf"\centerline{{\begin{{tabular}}{sides}", *head, *body, r"\bottomrule", r"\end{tabular}}"]
    return "\n".join([*start, *tabular, rf"\end{{{kind}}}", ""])
