"""run_page.py PAGE [--no-notes]: runs a page's `console` blocks, in one shell.

A line that begins with `$ ` is a command. It goes on after a backslash, and to
the end of a here-document. It must succeed, unless it is shown with an error
or it is the linter with a finding. The lines below it must be what it prints,
where `…` stands for any text, and on a line of its own for any lines. With
--no-notes, the page leaves out what goes to standard error.
"""
import pathlib
import re
import subprocess
import sys

MARK = "@@ status "
COMMAND = re.compile(
    r"^\$ ([^\n]*<<'?(\w+)'?[^\n]*\n.*?^\2\n|(?:[^\n]*\\\n)*[^\n]*\n)"
    r"(.*?)(?=^\$ |\Z)", re.M | re.S)


def matches(shown, printed):
    pattern = "".join(
        r"(?:.*\n)*" if line == "…"
        else ".*".join(map(re.escape, line.split("…"))) + r" *\n"
        for line in shown.strip("\n").splitlines())
    return re.fullmatch(pattern + r"\n*", printed.rstrip("\n") + "\n")


page = pathlib.Path(sys.argv[1]).read_text("utf-8")
steps = [(command, shown)
         for block in re.findall(r"^```console\n(.*?)^```", page, re.M | re.S)
         for command, _, shown in COMMAND.findall(block)]
script = "".join(f"{command}echo \"{MARK}$?\"\n" for command, _ in steps)
notes = subprocess.DEVNULL if "--no-notes" in sys.argv else subprocess.STDOUT
output = subprocess.run(["bash", "-c", script], stdin=subprocess.DEVNULL,
                        stdout=subprocess.PIPE, stderr=notes,
                        encoding="utf-8").stdout
results = re.findall(rf"(.*?){MARK}(\d+)\n", output, re.S)
if not steps or len(results) != len(steps):
    sys.exit(f"{len(results)} of {len(steps)} commands ran:\n{output}")
for (command, shown), (printed, status) in zip(steps, results):
    may_fail = "error" in shown or command.startswith("qopt-lint") and shown
    if not matches(shown, printed) or status != "0" and not may_fail:
        sys.exit(f"$ {command}printed, with the status {status}:\n{printed}")
print(f"{len(steps)} commands print what the page shows")
