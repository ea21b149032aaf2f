"""Solve a plain NEC-2 deck with PyNEC, which has no command. Run it with PyNEC's own Python."""

import sys
from pathlib import Path

from PyNEC import nec_context

context = nec_context()
for line in Path(sys.argv[1]).read_text().splitlines():
    name, *words = line.split()
    if name in ("CM", "CE", "EN"):
        continue
    numbers = [*map(float, words), *[0.0] * 10]
    whole, real = [int(number) for number in numbers[:4]], numbers[4:10]
    match name:
        case "GW":
            context.get_geometry().wire(*whole[:2], *numbers[2:9], 1.0, 1.0)
        case "GE":
            context.geometry_complete(whole[0])
        case "GN":
            context.gn_card(*whole[:2], *real)
        case "EX":
            context.ex_card(*whole, *real)
        case "FR":
            context.fr_card(*whole[:2], *real[:2])
        case "PT":
            context.pt_card(*whole)
        case "RP":
            context.rp_card(*whole[:3], *map(int, f"{whole[3]:04}"), *real)
        case "XQ":
            context.xq_card(whole[0])
        case _:
            sys.exit(f"{name} cards are not passed on")
print(context.get_input_parameters(0).get_impedance()[0])
