#!/usr/bin/env python3
"""Takes out each soundness guard in turn, and sees that a hunt catches it.

    utils/mutate.py utils/mutants/xpath.txt [NAME...]

A file of mutants has blocks of lines:

    == a name
    file: lib/Transforms/Paths/PruneXPath.cpp
    run: a shell command that passes now, and must fail on the mutant
    - the guard's text, in which white space does not matter
    + what takes its place

`file` and `run` hold until the next of their kind. The sources are changed in
place and put back, so run this in a checkout with no other work going on.
"""
import os
import pathlib
import re
import subprocess
import sys
from typing import Iterator

ROOT = pathlib.Path(__file__).resolve().parent.parent
BUILD = os.environ.get(
    "QOPT_BUILD_COMMAND",
    "cmake --build build --target qopt-fuzz qopt-opt qopt-run qopt-c")


def read_mutants(path: str) -> Iterator[dict[str, str]]:
    fields: dict[str, str] = {}
    for block in pathlib.Path(path).read_text().split("\n== ")[1:]:
        fields.update({"-": "", "+": "", "name": block.split("\n")[0]})
        for key, value in re.findall(r"^(file:|run:|-|\+) ?(.*)", block, re.M):
            fields[key] = fields[key] + value if key in "-+" else value
        yield dict(fields)


def passes(command: str) -> bool:
    path = f"{ROOT / 'build/bin'}:{os.environ['PATH']}"
    done = subprocess.run(command, shell=True, cwd=ROOT, capture_output=True,
                          env={**os.environ, "PATH": path})
    return done.returncode == 0


def try_mutant(mutant: dict[str, str]) -> str:
    source = ROOT / mutant["file:"]
    text = source.read_text()
    tokens = re.findall(r"\w+|\S", mutant["-"])
    changed, count = re.subn(r"\s*".join(map(re.escape, tokens)),
                             lambda _: mutant["+"], text)
    if count != 1:
        return f"its text is in the file {count} times"
    try:
        source.write_text(changed)
        if not passes(BUILD):
            return "does not build"
        return "SURVIVED" if passes(mutant["run:"]) else "caught"
    finally:
        source.write_text(text)


def main(path: str, *names: str) -> int:
    mutants = [mutant for mutant in read_mutants(path)
               if not names or mutant["name"] in names]
    if not all(map(passes, [BUILD, *{mutant["run:"] for mutant in mutants}])):
        sys.exit("the build or a hunt fails with all guards in place")
    caught = 0
    for mutant in mutants:
        verdict = try_mutant(mutant)
        caught += verdict == "caught"
        print(f"{mutant['name']}: {verdict}", flush=True)
    print(f"{caught} of {len(mutants)} mutants were caught")
    return int(not passes(BUILD) or caught < len(mutants))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
