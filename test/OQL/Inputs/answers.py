"""Runs each query of a file, and compares its rows with those after `=>`.

answers.py CASES OPTION...  Rows are parted by `|`. They are a bag, unless the
query has an `order by`.
"""
import subprocess
import sys

failed = False
with open(sys.argv[1]) as file:
    cases = [
        line.rstrip("\n").split(" => ") for line in file if " => " in line
    ]
for query, expected in cases:
    done = subprocess.run(
        ["qopt-run", "-x", "oql", "-verify-each", *sys.argv[2:], "-e", query],
        capture_output=True,
        text=True,
    )
    arrange = list if "order by" in query else sorted
    found = arrange(
        line.replace("\t", " ") for line in done.stdout.splitlines()[1:]
    )
    if done.returncode or found != arrange(
        expected.split("|") if expected != "none" else []
    ):
        print(f"{query}\n  gave {found}\n{done.stderr}")
        failed = True
sys.exit(failed or not cases)
