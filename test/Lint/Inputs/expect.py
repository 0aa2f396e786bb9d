"""Runs qopt-lint, and holds its findings against the comments in the files.

A line that says `expect CHECK: TEXT` must draw a warning of that check whose
message has that text; ` ++ ` separates several. No other line may draw one.
"""
import json
import pathlib
import re
import subprocess
import sys

done = subprocess.run(["qopt-lint", "-format=json", *sys.argv[2:]],
                      capture_output=True, text=True)
found = json.loads(done.stdout)["findings"]
faults = []
for name in sys.argv[1].split(","):
    for number, line in enumerate(
            pathlib.Path(name).read_text("utf-8").splitlines(), 1):
        comment = re.search(r"expect (.*?) *(-->|:\)|$)", line)
        for wish in comment[1].split(" ++ ") if comment else []:
            check, text = wish.split(": ", 1)
            fits = [each for each in found if text in each["message"] and
                    (each["file"], each["line"], each["name"]) ==
                    (name, number, check)]
            if fits:
                found.remove(fits[0])
            else:
                faults.append(f"{name}:{number}: missing: {wish}")
faults += ["{file}:{line}: unexpected: {name}: {message}".format(**each)
           for each in found]
print(done.stderr, end="")
sys.exit("\n".join(faults) or None)
