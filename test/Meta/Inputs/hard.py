"""Writes documents that are hard to summarize into a folder."""
import pathlib
import random
import sys

random.seed(1)


def bushy(depth):
    name = random.choice("abcde")
    below = "".join(bushy(depth - 1) for _ in range(2)) if depth else ""
    return f"<{name}>{below}</{name}>"


def names(first):
    return "<map>" + "".join(f"<k{i}><v>{i}</v></k{i}>"
                             for i in range(first, first + 200)) + "</map>"


files = {
    # Newer releases of libxml2 stop at a depth of 2,048.
    "deep.xml": "<a>" * 2000 + "</a>" * 2000,
    "bushy0.xml": f"<r>{bushy(13)}</r>",
    "bushy1.xml": f"<r>{bushy(9)}</r>",
    "names0.xml": names(0),
    "names1.xml": names(200),
}
for name, content in files.items():
    pathlib.Path(sys.argv[1], name).write_text(content)
