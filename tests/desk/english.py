"""Finding English among Japanese."""

import re

_COMMAND = re.compile(r"deltakw [a-z]+(?: [ -~]*)?|--[a-z-]+(?: [!-~]+)?|\S*/\S*")
_WORDS = re.compile(r"(?<![\w.-])[A-Za-z][a-z]*(?:[,:;]? [a-z]+){2,}(?![\w.-])", re.ASCII)
_LIST = re.compile(r"\w+(, \w+)+")


def english_in(text):
    """Each run of three English words or more, outside commands, paths and lists of names."""
    return [each for each in _WORDS.findall(_COMMAND.sub("。", text)) if not _LIST.fullmatch(each)]
