"""The words of a .net or .bif file, and a cursor over them."""

import re
from typing import NamedTuple

from hrasim.errors import StudyError, quoted
from hrasim.format.encodings import decode
from hrasim.format.entries import doubt
from hrasim.parts.network.files.common import refusal

_CLOSING = {"(": ")", "{": "}", "[": "]"}
_STRING = r'"(?:[^"\\]|\\.)*"'


class Token(NamedTuple):
    text: str
    line: int
    is_mark: bool
    """Whether it is punctuation, and no word or string."""


class Tokens:
    def __init__(self, content: bytes, file: str, comment: str, marks: str) -> None:
        """`comment` is a regular expression. Each character of `marks` is a token by itself."""
        text, encoding_doubt = decode(content)
        if encoding_doubt:
            doubt("encoding", f"{file}: {encoding_doubt}")
        marks = re.escape(marks)
        word = rf'(?:(?!{comment})[^\s{marks}"])+'
        pattern = rf'(?P<comment>{comment})|(?P<string>{_STRING})|(?P<mark>[{marks}"])|{word}'
        self._file, self._place, self._tokens = file, 0, list[Token]()
        line, last = 1, 0
        for match in re.finditer(pattern, text, re.DOTALL):
            line += text.count("\n", last, last := match.start())
            if match["string"]:
                unescaped = re.sub(r"\\(.)", r"\1", match[0][1:-1].replace("\\n", " "))
                self._tokens.append(Token(unescaped, line, False))
            elif not match["comment"]:
                self._tokens.append(Token(match[0], line, bool(match["mark"])))

    @property
    def are_left(self) -> bool:
        return self._place < len(self._tokens)

    @property
    def place(self) -> str:
        """Where the next token is, or else the last."""
        return f"{self._file}, line {self._tokens[min(self._place, len(self._tokens) - 1)].line}"

    def refusal(self, message: str) -> StudyError:
        return refusal(self.place, message)

    def take(self) -> Token:
        if not self.are_left:
            raise self.refusal("the file ends too soon. Check its brackets, or save it again.")
        self._place += 1
        return self._tokens[self._place - 1]

    def word(self) -> str:
        if (token := self.take()).is_mark:
            raise self.refusal(f"found {quoted(token.text)}, where a name should be.")
        return token.text

    def skip(self, mark: str) -> bool:
        """Take the next token if it is this mark, and return whether it was."""
        is_next = self.are_left and self._tokens[self._place][::2] == (mark, True)
        self._place += is_next
        return is_next

    def expect(self, mark: str) -> None:
        if not self.skip(mark):
            place = self.place
            raise refusal(place, f"found {quoted(self.take().text)}, where {mark} should be.")

    def until(self, mark: str) -> list[Token]:
        """Take all up to a mark that is not inside brackets, and the mark too."""
        found, open_brackets = [], list[str]()
        while open_brackets or not self.skip(mark):
            found.append(token := self.take())
            if token.is_mark and token.text in _CLOSING:
                open_brackets.append(_CLOSING[token.text])
            elif token.is_mark and token.text in _CLOSING.values():
                if open_brackets[-1:] != [token.text]:
                    raise self.refusal(
                        f"found {token.text} too soon. Check the brackets and semicolons."
                    )
                open_brackets.pop()
        return found


def words_in(tokens: list[Token]) -> list[str]:
    return [token.text for token in tokens if not token.is_mark]
