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


@dataclasses.dataclass
class Case:
    record: str
    # From the record. The query counts what this selects in all of them.
    path: str

    def get_query(self) -> str:
        return f"count(//{self.record}{self.path})"


CASES = {
    "dictionary": [
        Case("character", "[literal='水']//meaning"),
        Case("character", "//rad_name"),
        Case("character", "[misc/jlpt=4]/literal"),
        Case("character", "//*"),
    ],
    "locales": [
        Case("ldml", "//territory[@type='CZ']"),
        Case("ldml", "/numbers/symbols[decimal=',']"),
        Case("ldml", "//unit[contains(displayName, 'meter')]"),
    ],
}


@dataclasses.dataclass
class Run:
    seconds: float
    megabytes: float
    output: str


def read_records(name: str) -> bytes:
    if name == "dictionary":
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


def run_xmllint(query: str, data: pathlib.Path) -> Run:
    # xmllint would round a number to six digits.
    return measure(["xmllint", "--huge", "--xpath", f"string({query})", data])


def expect_same(query: str, runs: Iterable[Run]) -> None:
    if len(answers := {run.output for run in runs}) != 1:
        sys.exit(f"the answers to {query} differ: {answers}")


def compare(case: Case, data: pathlib.Path, meta: pathlib.Path) -> list[Run]:
    """Prints one row, and returns qopt's runs."""
    query = case.get_query()
    xmllint = run_xmllint(query, data)
    rivals = [
        measure(
            [
                sys.executable,
                "-c",
                ITERPARSE,
                data,
                case.record,
                f"count(self::*{case.path})",
            ]
        ),
        measure([*SAXON, f"-s:{data}", f"-qs:{query}"]),
    ]
    pugixml = measure([*build_runner("pugixml"), data, "0"], [query.encode()])
    ours = [
        run_qopt(query, data, rounds=1),
        run_qopt(query, data, "-trust=well-formed"),
        run_qopt(query, data, "-trust=described", f"-meta={meta}"),
    ]
    expect_same(query, [xmllint, *rivals, *ours])
    kept = subprocess.check_output(
        [
            "qopt-run",
            "-x=xpath",
            f"-data={data}",
            "-e",
            query,
            "-project",
            "-trust=well-formed",
        ]
    )
    ratios = [
        xmllint.seconds / run.seconds for run in [*rivals, pugixml, *ours]
    ]
    lines = measure(["wc", "-l", data], rounds=3)
    print(
        f"| `{query}` | {len(kept) / data.stat().st_size:.1%} | "
        f"{xmllint.seconds:.1f} s, {xmllint.megabytes / 1e3:.1f} GB | "
        + "".join(f"{ratio:.1f}x | " for ratio in ratios)
        + f"{xmllint.seconds / lines.seconds:.0f}x |",
        flush=True,
    )
    return ours


def compare_streams(
    data: pathlib.Path, records: bytes, megabytes: int
) -> None:
    query = CASES["dictionary"][0].get_query()
    subprocess.run(["gzip", "--keep", data], check=True)
    packed = data.with_suffix(".xml.gz")
    theirs = run_xmllint(query, packed)
    ours = run_qopt(query, packed, "-trust=well-formed")
    expect_same(query, [theirs, ours])
    print(
        f"gzip: {ours.seconds:.2f} s, "
        f"{theirs.seconds / ours.seconds:.0f}x xmllint"
    )
    long = run_qopt(
        CASES["dictionary"][2].get_query(),
        "-",
        "-trust=well-formed",
        feed=repeat(records, 10 * megabytes),
        rounds=1,
    )
    print(
        f"{megabytes / 100:g} GB through a pipe: {long.seconds:.1f} s, "
        f"in {long.megabytes:.0f} MB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=int, default=300)
    megabytes = parser.parse_args().megabytes
    print(
        "| query | kept | xmllint | iterparse | Saxon-HE | pugixml | qopt-run "
        "| well-formed | described | `wc -l` |\n" + "| --- " * 10 + "|"
    )
    ours = []
    with tempfile.TemporaryDirectory() as folder:
        for name, cases in CASES.items():
            data = pathlib.Path(folder, f"{name}.xml")
            meta = pathlib.Path(folder, "meta.xml")
            with data.open("wb") as out:
                out.writelines(repeat(read_records(name), megabytes))
            subprocess.run(
                ["qopt-meta", "infer", data, "-o", meta], check=True
            )
            for case in cases:
                ours += compare(case, data, meta)
        print(
            f"\nthe most memory: {max(run.megabytes for run in ours):.0f} MB"
        )
        compare_streams(
            pathlib.Path(folder, "dictionary.xml"),
            read_records("dictionary"),
            megabytes,
        )


if __name__ == "__main__":
    main()
