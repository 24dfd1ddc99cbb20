"""The answers that a reader's message offers, for those who have no command line.

A message names its cures as flags, each of which is a field of the hints.
"""

import ast
import re

from striation.documents import Document
from striation.files.hints import TableHints

FLAG = re.compile(r"--(?P<negated>no-)?(?P<name>[a-z]+(?:-[a-z]+)*)")
# What follows a flag if the message gives its value. Any other word is the rest of the sentence.
VALUE = re.compile(
    r""" (?:(?P<quoted>'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")|(?P<number>\d+)\b"""
    r"|(?P<word>all|point|comma|dmy|mdy|ymd)\b)"
)


class Answer(Document):
    option: str
    value: bool | int | str | None
    """Null if the user must supply it. For a list, one more item; for a method, its name."""


class Message(Document):
    detail: str
    answers: tuple[Answer, ...]


def with_answers(detail: str, hints: TableHints) -> Message:
    """`hints` are those with which the file was read."""
    answers = []
    for flag in FLAG.finditer(detail):
        option = "methods" if flag["name"] == "method" else flag["name"].replace("-", "_")
        if option in type(hints).model_fields:
            given, value = getattr(hints, option), _value(flag, option, hints)
            is_at_fault = value in given if isinstance(given, tuple) else value == given
            answers.append(Answer(option=option, value=None if is_at_fault else value))
    return Message(detail=detail, answers=tuple(dict.fromkeys(answers)))


def _value(flag: re.Match[str], option: str, hints: TableHints) -> bool | int | str | None:
    if type(hints).model_fields[option].annotation in (bool, bool | None):
        return not flag["negated"]
    if not (found := VALUE.match(flag.string, flag.end())):
        return None
    if found["quoted"]:
        return str(ast.literal_eval(found["quoted"]))
    if found["number"] and not option.endswith("column"):
        return int(found["number"])
    return found["number"] or found["word"]
