#!/usr/bin/env python3
"""Checks that each layer includes only its own headers and those below it."""
import pathlib
import re
import sys

# The layers of one entry do not see each other.
LAYERS = [["Support"], ["Automata"], ["Document"], ["Schema"], ["Database"],
          ["IR"], ["Target"], ["Meta"], ["Frontend", "Printer"], ["Pass"],
          ["Conversion"], ["Analysis"], ["Transforms"], ["Engine"], ["Infer"],
          ["Driver"], ["Lint"], ["CAPI"]]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names}
# An installed header keeps its path, whichever layer implements it.
LAYER_OF_HEADER = {"Meta/Database.h": "Database",
                   "Schema/Catalogue.h": "Database",
                   "Schema/Dialect.h": "Database"}


def find_faults(path: pathlib.Path, layer: str) -> list[str]:
    faults = []
    layer = LAYER_OF_HEADER.get(f"{path.parent.name}/{path.name}", layer)
    for number, line in enumerate(path.read_text("utf-8").splitlines(), 1):
        match = re.match(r'#include ["<](?:qopt/)?([^">]+)', line)
        if not match:
            continue
        used = LAYER_OF_HEADER.get(match[1], match[1].split("/")[0])
        if used != layer and RANK.get(used, -1) >= RANK[layer]:
            faults.append(f"{path}:{number}: {layer} may not use {used}")
        elif used.startswith("antlr4") and layer != "Frontend":
            faults.append(f"{path}:{number}: only Frontend may use ANTLR")
        elif match[1] == "llvm/Support/CommandLine.h":
            faults.append(f"{path}:{number}: only the tools may use cl::opt")
    return faults


def main() -> int:
    root = pathlib.Path(__file__).resolve().parent.parent
    faults = [fault
              for layer in RANK
              for folder in (root / "include/qopt", root / "lib")
              for path in sorted((folder / layer).rglob("*"))
              if path.suffix in (".h", ".cpp")
              for fault in find_faults(path, layer)]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
