"""The cards that there are, and for those that eemmom does not model, what to do instead."""

import re

from eemmom.errors import InputError, Origin

_SHAPES = {"GW", "GC", "GA", "GH", "GP", "GB", "SP", "SM", "SC"}
GEOMETRY = _SHAPES | {"CS", "GM", "GR", "GX", "GS", "GE"}
EXECUTE = {"RP", "NE", "NH", "XQ"}
WITH_SEGMENTS = {"EX", "LD", "TL", "NT", "CP", "PT", "PQ"}
COMMENTS = {"CM", "CE"}
_OTHERS = {"FR", "GN", "GD", "ZO", "Z0", "PL", "EK", "KH", "NX", "SY", "OP", "EN"}
_KNOWN = GEOMETRY | EXECUTE | WITH_SEGMENTS | COMMENTS | _OTHERS

_ONE_DECK = "are not supported: put the whole structure in one deck, without GF and WG"
_REFUSED = {
    "GF": f"GF reads a Green's function file, and those {_ONE_DECK}",
    "WG": f"WG writes a Green's function file, and those {_ONE_DECK}",
    "MP": "MP (nec2++'s surrounding medium) is not supported: the structure stands in a vacuum",
}
_NEC4 = {
    "CW": ("catenary wire", "write the wire as a chain of GW cards"),
    "IS": ("insulated wire", "use LD 7"),
    "JN": ("junction charge rule", "leave it out, as steps in radius need no special rule"),
    "LE": ("near E along a line", "use NE 2"),
    "LH": ("near H along a line", "use NH 2"),
    "PS": ("table of segment lengths", "leave it out, as long segments get a warning"),
    "UM": ("upper medium", "the structure stands in a vacuum, so leave it out if that will do"),
    "VC": ("end caps on sources", "leave it out"),
}
_REFUSED |= {
    name: f"{name} is NEC-4's {meaning}, which is not supported: {remedy}"
    for name, (meaning, remedy) in _NEC4.items()
}


def is_card(name: str) -> bool:
    """Whether the mnemonic is one that is read, or refused by name."""
    return name in _KNOWN or name in _REFUSED


def check(name: str, origin: Origin) -> None:
    """Refuse a card that is unknown, is not supported or marks a NEC-5 deck."""
    if name not in _KNOWN:
        unknown = f"unknown card {name}: a comment starts with CM"
        raise InputError(_REFUSED.get(name, unknown), origin)
    if name in COMMENTS and re.search(r"(?i)EZNEC.{0,80}NEC[- ]?5 format", origin.text):
        raise InputError(
            "this is a NEC-5 deck, whose cards mean other things than NEC-2's: "
            "export it from EZNEC in NEC-2 format",
            origin,
        )
