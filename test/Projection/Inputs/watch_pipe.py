"""Feeds qopt-run through a pipe, and watches its output and its memory."""
import pathlib
import subprocess

MEGABYTES = 60
RECORD = b"<item><name>saw</name><note>" + b"x" * 1000 + b"</note></item>"

with subprocess.Popen(
        ["qopt-run", "-x=xpath", "-data=-", "-e", "//item[name='axe']/name"],
        stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
    def feed(megabytes):
        """The peak of its memory in kilobytes, once it has read that much."""
        child.stdin.write(RECORD * 1000 * megabytes)
        child.stdin.write(b"<item><name>axe</name></item>" + RECORD)
        child.stdin.flush()
        assert child.stdout.readline() == b"<name>axe</name>\n"
        status = pathlib.Path(f"/proc/{child.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0])

    child.stdin.write(b"<shop>")
    before = feed(1)
    print("answered while the pipe was open")
    if feed(MEGABYTES) - before < MEGABYTES * 100:
        print("grew by less than a tenth of the input")
    child.stdin.write(b"</shop>")
assert child.returncode == 0
