#!/usr/bin/env python3
"""Checks that each header compiles alone, which a unity build would hide.

Run it from the root, after a build. Arguments name the headers; the default is
all of them.
"""
import concurrent.futures
import functools
import json
import os
import pathlib
import re
import subprocess
import sys
import tempfile

# Most headers reach one of these, and most of the time would go there. Each is
# compiled once, and given only to the headers that include it anyway, so it
# hides nothing. The larger comes first.
PRECOMPILED = ["include/qopt/Pass/PassContext.h",
               "include/qopt/Support/Diagnostics.h",
               "include/qopt/Support/LLVM.h"]


def read_folders() -> list[str]:
    """The include flags of all targets of the build."""
    commands = json.loads(
        pathlib.Path("build/compile_commands.json").read_text("utf-8"))
    flags: dict[str, None] = {}
    for entry in commands:
        for flag, folder in re.findall(r' (-I|-isystem) ?("[^"]*"|\S+)',
                                       entry["command"]):
            flags[flag + folder.strip('"')] = None
    return list(flags)


@functools.cache
def find_reached(header: pathlib.Path) -> frozenset[pathlib.Path]:
    """The project's headers that this one includes, directly or not."""
    reached: set[pathlib.Path] = set()
    for name in re.findall(r'^#include "(.*\.h)"', header.read_text("utf-8"),
                           re.MULTILINE):
        for folder in (str(header.parent), "include", "lib", "tools"):
            if (found := pathlib.Path(folder, name)).is_file():
                reached |= {found} | find_reached(found)
                break
    return frozenset(reached)


def main() -> int:
    headers = sys.argv[1:] or subprocess.check_output(
        ["git", "ls-files", "*.h"], text=True).splitlines()
    compiler = ["clang++-19", "-std=c++17", "-w", "-xc++-header",
                *read_folders()]

    def compiles(*arguments: str) -> bool:
        return subprocess.run([*compiler, *arguments]).returncode == 0

    with (tempfile.TemporaryDirectory() as folder,
          concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool):
        images = {base: f"{folder}/{number}.pch"
                  for number, base in enumerate(PRECOMPILED)}

        def precompile(base: str) -> bool:
            return compiles("-fpch-instantiate-templates", base,
                            "-o", images[base])

        def check(header: str) -> bool:
            reached = find_reached(pathlib.Path(header))
            for base, image in images.items():
                if pathlib.Path(base) in reached:
                    return compiles("-fsyntax-only", "-include-pch", image,
                                    header)
            return compiles("-fsyntax-only", header)

        return 0 if (all(list(pool.map(precompile, images)))
                     and all(list(pool.map(check, headers)))) else 1


if __name__ == "__main__":
    sys.exit(main())
