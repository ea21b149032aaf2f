"""Text in the cells of a CSV file."""

_FORMULA_STARTS = ("=", "+", "-", "@")


def as_text(text: str) -> str:
    """`text`, with an apostrophe before it if a spreadsheet would take it for a formula."""
    is_formula = text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r", "\n"))
    return f"'{text}" if is_formula else text


def text_cell(text: str) -> str:
    """`as_text(text)`, in quotes if it holds anything that a spreadsheet splits cells at."""
    text = as_text(text)
    if any(mark in text for mark in ',;"\t\r\n'):
        return '"' + text.replace('"', '""') + '"'
    return text
