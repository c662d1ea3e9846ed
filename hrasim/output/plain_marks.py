"""Plain stand-ins for the marks that a terminal's encoding may lack."""

import codecs

PLAIN_MARKS = "hrasim-plain-marks"
"""The name of an error handler for encoding. Other characters become backslash escapes."""

_STAND_INS = {
    "≈": "~", "±": "+/-", "×": "x", "−": "-", "–": "-", "—": "-", "…": "...", "†": "+",
    "“": '"', "”": '"', "‘": "'", "’": "'", "≤": "<=", "≥": ">=", "→": "->",
    "α": "alpha", "ᵢ": "_i", "₀": "0", "₁": "1", "′": "'",
    "β": "beta", "μ": "mu", "σ": "sigma", "Σ": "Sum", "Π": "Product",
}  # fmt: skip


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    return _STAND_INS.get(character, ascii(character)[1:-1]), error.start + 1


codecs.register_error(PLAIN_MARKS, _stand_in)


def as_encodable(text: str, encoding: str) -> str:
    return text.encode(encoding, PLAIN_MARKS).decode(encoding)
