"""Names that MEF allows: XML names with no dot or colon, and with hyphens only singly and inside."""

import functools
import re
import unicodedata
from xml.parsers import expat


def mef_name(text: str) -> str:
    """Return `text` itself if MEF allows it, and otherwise a name that is close to it."""
    name = re.sub("-(?=-|$)", "_", "".join(map(_spelling_in_a_name, text)))
    return name if _is_xml_name(name) else f"_{name}"


@functools.cache
def _spelling_in_a_name(character: str) -> str:
    """Return what stands for a character in an MEF name.

    XML's letters are those of Unicode 2. A later one is decomposed, or given by its code.
    """
    for spelling in (character, unicodedata.normalize("NFKD", character)):
        if _is_xml_name(f"_{spelling}_"):
            return spelling
    return f"u{ord(character):04X}" if character.isalnum() else "_"


def _is_xml_name(text: str) -> bool:
    if re.search(r"[\s.:<>/]", text):
        return False
    try:
        expat.ParserCreate().Parse(f"<{text}/>", True)
    except expat.ExpatError:
        return False
    return True
