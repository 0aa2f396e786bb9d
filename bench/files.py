#!/usr/bin/python3
"""Times one query on a large file, from start to exit, beside other programs.

The files are real ones whose records are repeated to about 300 MB. They are in
the page cache. Every program's answer must be xmllint's, but for pugixml's,
which is only a digest.
"""
import argparse
import dataclasses
import glob
import gzip
import pathlib
import subprocess
import sys
import tempfile
import time
from typing import Iterable, Sequence

sys.path.append(str(pathlib.Path(__file__).resolve().parent.parent / "utils"))
from xpath_engines import build_runner  # noqa: E402

# The usual loop for lxml: it counts below each record, and frees it.
ITERPARSE = """
import sys
from lxml import etree
path, record, query = sys.argv[1:]
find, total = etree.XPath(query), 0
for _, element in etree.iterparse(path, tag=record):
    total += find(element)
    element.clear()
    while element.getprevious() is not None:
        del element.getparent()[0]
print(int(total))
"""
SAXON = [
    "java",
    "-Xmx8g",
    "-cp",
    "/usr/share/java/Saxon-HE.jar",
    "net.sf.saxon.Query",
    "!method=text",
]
Words = Sequence[str | pathlib.Path]


ITERFIND = """
import sys, qopt
print(sum(1 for _ in qopt.iterfind(*sys.argv[1:], trust="well-formed")))
"""
# By the name of a file's records. Each query counts `//` and such a path.
PATHS = {
    "character": [
        "character[literal='水']//meaning",
        "rad_name",
        "character[misc/jlpt=4]/literal",
        "character[string-length() > 500]",
    ],
    "ldml": [
        "territory[@type='CZ']",
        "symbols[decimal=',']",
        "unit[contains(displayName, 'meter')]",
    ],
}


@dataclasses.dataclass
class Run:
    seconds: float
    megabytes: float
    output: str


def read_records(name: str) -> bytes:
    if name == "character":
        with gzip.open("/usr/share/edict/kanjidic2.xml.gz") as packed:
            text = packed.read()
        return text[text.index(b"<character>"):text.rindex(b"</kanjidic2>")]
    locales = sorted(glob.glob("/usr/share/unicode/cldr/common/main/*.xml"))
    texts = (pathlib.Path(path).read_bytes() for path in locales)
    return b"".join(text[text.index(b"<ldml>"):] for text in texts)


def repeat(records: bytes, megabytes: int) -> list[bytes]:
    times = max(1, round(megabytes * 10**6 / len(records)))
    return [b"<all>", *[records] * times, b"</all>\n"]


def measure(
    command: Words, feed: Iterable[bytes] = (), rounds: int = 1
) -> Run:
    """The quickest of some runs."""
    runs = []
    for _ in range(rounds):
        with tempfile.NamedTemporaryFile("r") as peak:
            start = time.perf_counter()
            with subprocess.Popen(
                ["/usr/bin/time", "-f%M", "-o", peak.name, *command],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
            ) as child:
                assert child.stdin
                child.stdin.writelines(feed)
                output = child.communicate()[0].decode().strip()
            seconds = time.perf_counter() - start
            if child.returncode:
                sys.exit(f"{command[0]} failed")
            runs.append(Run(seconds, int(peak.read()) / 1e3, output))
    return min(runs, key=lambda run: run.seconds)


def run_qopt(
    query: str,
    data: str | pathlib.Path,
    *flags: str,
    feed: Iterable[bytes] = (),
    rounds: int = 3,
) -> Run:
    return measure(
        ["qopt-run", "-x=xpath", f"-data={data}", *flags, "-e", query],
        feed,
        rounds,
    )


def run_xmllint(path: str, data: pathlib.Path) -> Run:
    # With `//` it would pass its limit of 10 million nodes in a set, and
    # without string() it would round the count.
    query = f"string(count(/descendant::{path}))"
    return measure(["xmllint", "--huge", "--xpath", query, data])


def expect_same(query: str, runs: Iterable[Run]) -> None:
    if len(answers := {run.output for run in runs}) != 1:
        sys.exit(f"the answers to {query} differ: {answers}")


def compare(path: str, data: pathlib.Path, meta: pathlib.Path) -> list[Run]:
    """Prints one row, and returns the runs of qopt-run."""
    query, below = f"count(//{path})", f"count(descendant-or-self::{path})"
    python = [sys.executable, "-c"]
    xmllint = run_xmllint(path, data)
    iterparse = measure([*python, ITERPARSE, data, data.stem, below])
    saxon = measure([*SAXON, f"-s:{data}", f"-qs:{query}"])
    pugixml = measure([*build_runner("pugixml"), data, "0"], [query.encode()])
    ours = [run_qopt(query, data, rounds=2),
            run_qopt(query, data, "-trust=well-formed"),
            run_qopt(query, data, "-trust=described", f"-meta={meta}")]
    iterfind = measure([*python, ITERFIND, data, f"//{path}"])
    expect_same(query, [xmllint, iterparse, saxon, *ours, iterfind])
    lines = measure(["wc", "-l", data], rounds=3)
    kept = subprocess.check_output(
        ["qopt-run", f"-data={data}", "-e", query, "-project",
         "-trust=well-formed"])
    ratios = [xmllint.seconds / run.seconds
              for run in [iterparse, saxon, pugixml, *ours, iterfind, lines]]
    print(f"| `//{path}` | {len(kept) / data.stat().st_size:.1%} | "
          f"{xmllint.seconds:.1f} s, {xmllint.megabytes / 1e3:.1f} GB |",
          *(f"{ratio:.{int(ratio < 10)}f}x |" for ratio in ratios), flush=True)
    return ours


def compare_streams(data: pathlib.Path, megabytes: int) -> None:
    path = PATHS[data.stem][0]
    subprocess.run(["gzip", "--keep", data], check=True)
    packed = data.with_suffix(".xml.gz")
    theirs = run_xmllint(path, packed)
    ours = run_qopt(f"count(//{path})", packed, "-trust=well-formed")
    expect_same(path, [theirs, ours])
    print(f"gzip: {ours.seconds:.2f} s, "
          f"{theirs.seconds / ours.seconds:.0f}x xmllint")
    feed = repeat(read_records(data.stem), 10 * megabytes)
    piped = run_qopt(f"count(//{path})", "-", "-trust=well-formed", feed=feed,
                     rounds=1)
    print(f"{megabytes / 100:g} GB through a pipe: {piped.seconds:.1f} s, "
          f"in {piped.megabytes:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=int, default=300)
    megabytes = parser.parse_args().megabytes
    print("| count of | kept | xmllint | iterparse | Saxon-HE | pugixml "
          "| `qopt-run` | well-formed | described | `iterfind` | `wc -l` |")
    print("| --- " * 11 + "|")
    ours = []
    with tempfile.TemporaryDirectory() as folder:
        meta = pathlib.Path(folder, "meta.xml")
        for record, paths in PATHS.items():
            data = pathlib.Path(folder, f"{record}.xml")
            with data.open("wb") as out:
                out.writelines(repeat(read_records(record), megabytes))
            subprocess.check_call(["qopt-meta", "infer", data, "-o", meta])
            for path in paths:
                ours += compare(path, data, meta)
        print(f"\nat most {max(run.megabytes for run in ours):.0f} MB")
        compare_streams(pathlib.Path(folder, "character.xml"), megabytes)


if __name__ == "__main__":
    main()
