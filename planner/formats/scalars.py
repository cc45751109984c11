"""What an unquoted YAML value means.

YAML's own rules turn the cube id `010` into 8 and the node `no` into false. Here a value becomes
a number only if it is plainly written as one.
"""

import re

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")
_DECIMAL = re.compile(
    r"[-+]?(?:[0-9]+\.[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
    r"|[-+]?(?![1-9][0-9]{0,2},[0-9]{3}$)[0-9]+,[0-9]+"  # `1,500` may be 1.5 or 1500.
)


class WrittenFloat(float):
    """A number that remembers its spelling, because `1,2` or `1.10` may be a node's name."""

    spelling: str


def scalar(spelling: str) -> object:
    if _WHOLE.fullmatch(spelling):
        return int(spelling)
    if len(spelling) < 40 and _DECIMAL.fullmatch(spelling):
        number = WrittenFloat(spelling.replace(",", "."))
        number.spelling = spelling
        return number
    return _WORDS.get(spelling.lower(), spelling)
