"""Writes documents that are hard to summarize, or to read, into a folder."""
import gzip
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


bomb = '<!DOCTYPE r [<!ENTITY e0 "ha">' + "".join(
    f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12)) + "]>"
files = {
    "deep.xml": "<a>" * 20000 + "</a>" * 20000,
    "bushy0.xml": f"<r>{bushy(13)}</r>",
    "bushy1.xml": f"<r>{bushy(9)}</r>",
    "names0.xml": names(0),
    "names1.xml": names(200),
    "bomb.xml": bomb + "<r>&e12;</r>",
    "attribute-bomb.xml": bomb + '<r a="&e12;"/>',
    "cut.xml.gz": gzip.compress(names(0).encode())[:-6],
    "mismatch.xml": "<a>\n</b>",
    "prefix.xml": "<x:a/>",
    "latin.xml": b"<a>caf\xe9 au lait</a>",
    "empty.xml": "",
    "piped.xml": '<!DOCTYPE r SYSTEM "pipe.dtd"><r/>',
}
for name, content in files.items():
    pathlib.Path(sys.argv[1], name).write_bytes(
        content if isinstance(content, bytes) else content.encode())
