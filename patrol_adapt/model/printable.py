"""Users' text as it may stand in a log or on a terminal."""


def printable(text: str) -> str:
    """On one line, with each control character spelt as an escape."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)
