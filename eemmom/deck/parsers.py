"""LALR parsers for the .lark grammars, loaded without importing lark.

Importing lark takes longer than solving a small deck. So lark only runs on first use, to write its
stand-alone parser for a grammar, and the compiled code of that parser is kept in the cache.
"""

import marshal
import os
import sys
from collections.abc import Sequence
from importlib.machinery import PathFinder
from typing import Any

from eemmom.cache import cached


class Mismatch(Exception):
    """The text leaves the grammar at this offset, which is its length if it ends too soon."""

    def __init__(self, offset: int) -> None:
        super().__init__(offset)
        self.offset = offset


class Parser:
    """The parser of the grammar file at `path`, for texts that match one of the `starts` rules.

    As each rule is matched, the method of `builder` with the rule's name is called with the list
    of its children. Tokens are strings that also have `type` and `line`.
    """

    def __init__(self, path: str, builder: object, starts: Sequence[str] = ("start",)) -> None:
        with open(path, encoding="utf-8") as file:
            grammar = file.read()
        key = f"{sys.version} {_lark_stamp()} {starts} {grammar}"
        code = cached(os.path.basename(path), key, lambda: _generate(grammar, starts))
        module: dict[str, Any] = {"__name__": __name__}
        exec(marshal.loads(code), module)
        self._lark = module["Lark_StandAlone"](transformer=builder)
        self._unexpected: type[Exception] = module["UnexpectedInput"]

    def parse(self, text: str, start: str = "start") -> Any:
        """What the builder makes of `text`. Raises `Mismatch`."""
        try:
            return self._lark.parse(text, start=start)
        except self._unexpected as error:
            at_end = getattr(getattr(error, "token", None), "type", "") == "$END"
            raise Mismatch(len(text) if at_end else vars(error)["pos_in_stream"]) from None


def _lark_stamp() -> str:
    """Something that changes with lark's version, and is quick to find."""
    spec = PathFinder.find_spec("lark")
    if spec is None or not spec.origin or not os.path.isfile(spec.origin):  # as in a zip file
        import lark

        return lark.__version__
    with open(spec.origin, encoding="utf-8") as file:
        return "".join(line for line in file if line.startswith("__version__"))


def _generate(grammar: str, starts: Sequence[str]) -> bytes:
    import ast
    import io

    from lark import Lark
    from lark.tools.standalone import gen_standalone

    source = io.StringIO()
    gen_standalone(Lark(grammar, parser="lalr", start=list(starts)), out=source)  # type: ignore[no-untyped-call]
    module = ast.parse(source.getvalue())
    # A finished parser neither logs nor unpacks anything, and those modules are slow to import.
    unused = ("import logging", "logger", "import pickle, zlib, base64")
    module.body = [node for node in module.body if not ast.unparse(node).startswith(unused)]
    return marshal.dumps(compile(module, "<lark parser>", "exec", dont_inherit=True, optimize=2))
