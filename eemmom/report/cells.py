"""Text in the cells of a CSV file."""

_FORMULA_STARTS = ("=", "+", "-", "@")


def text_cell(text: str) -> str:
    """`text` as a spreadsheet keeps it: never taken for a formula, nor split into cells."""
    if text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r", "\n")):
        text = f"'{text}"
    if any(mark in text for mark in ',;"\t\r\n'):
        return '"' + text.replace('"', '""') + '"'
    return text
