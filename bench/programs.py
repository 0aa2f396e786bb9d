#!/usr/bin/python3
"""Times real programs before and after qopt, from start to exit.

A program whose checkout is not given is skipped. Each is rewritten twice: for
every document, and with a meta-level that is inferred from its document. The
forms run in turns, and the least CPU time of each counts, since other work on
the machine can only add to it.
"""
import argparse
import copy
import pathlib
import re
import resource
import subprocess
import sys
import tempfile
from typing import Iterator, NamedTuple

from lxml import etree

SAXON = ["java", "-XX:+UseSerialGC", "-cp", "/usr/share/java/Saxon-HE.jar"]
SCAP = pathlib.Path("/usr/share/openscap/schemas")
CONTENT = pathlib.Path("/usr/share/xml/scap/ssg/content")
DOCBOOK = pathlib.Path("/usr/share/xml/docbook/stylesheet/docbook-xsl")
CHECKOUTS = ["ConnectingEurope/eInvoicing-EN16931", "GNOME/libxslt",
             "itplr-kosit/xrechnung-visualization",
             "ncbi/JATSPreviewStylesheets", "w3c/qt3tests"]
INVOICE_LINES = 1000
# These XMark queries join by equality, and also run on a larger document.
XMARK_JOINS, XMARK_COPIES = ("XMark-Q8", "XMark-Q9"), 10
# A prime, so that the spoiled values fall on attributes of all kinds.
SPOILED_SHARE = 53
# Short runs are repeated, in turns, until they have taken this long.
STEADY_SECONDS = 1.0
# A form that has taken this long in all is not run again.
ENOUGH_SECONDS = 30.0
# generate-id() gives other names in each run.
GENERATED_ID = re.compile(rb"\bid[mp]?\d+|\bd\d+e\d+")


class Program(NamedTuple):
    name: str
    target: str
    path: pathlib.Path
    document: pathlib.Path


def spoil(source: pathlib.Path, folder: pathlib.Path) -> pathlib.Path:
    """Gives a validator something to report."""
    tree = etree.parse(str(source))
    for value in tree.xpath("//@*")[::SPOILED_SHARE]:
        value.getparent().set(value.attrname, value + "x")
    tree.write(str(folder / source.name))
    return folder / source.name


def lengthen(source: pathlib.Path, folder: pathlib.Path) -> pathlib.Path:
    """Repeats the lines of a UBL invoice."""
    tree = etree.parse(str(source))
    lines = tree.findall("{*}InvoiceLine")
    for number in range(len(lines), INVOICE_LINES):
        line = copy.deepcopy(lines[number % len(lines)])
        line.find("{*}ID").text = str(number + 1)
        tree.getroot().append(line)
    tree.write(str(folder / source.name))
    return folder / source.name


def enlarge(source: pathlib.Path, folder: pathlib.Path) -> pathlib.Path:
    """Repeats the records of XMark, each time with other identifiers."""
    tree = etree.parse(str(source))
    for records in tree.xpath("/*/*[not(self::regions)] | /*/regions/*"):
        originals = list(records)
        for number in range(1, XMARK_COPIES):
            for record in copy.deepcopy(originals):
                for value in record.xpath(".//@*"):
                    if re.fullmatch(r"[a-z_]+\d+", value):
                        value.getparent().set(value.attrname,
                                              f"{value}-{number}")
                records.append(record)
    tree.write(str(folder / source.name))
    return folder / source.name


def list_xmark(checkout: pathlib.Path,
               folder: pathlib.Path) -> Iterator[Program]:
    tests = etree.parse(str(checkout / "app/XMark.xml"))
    document = checkout / "app/XMark/XMarkAuction.xml"
    larger = enlarge(document, folder)
    for case in tests.iterfind("{*}test-case"):
        if text := case.findtext("{*}test"):
            path = folder / (case.get("name") + ".xq")
            path.write_text(text, "utf-8")
            name = path.stem.replace("-", " ")
            yield Program(name, "saxon", path, document)
            if path.stem in XMARK_JOINS:
                yield Program(f"{name}, {XMARK_COPIES} times the data",
                              "saxon", path, larger)


def list_programs(given: dict[str, pathlib.Path],
                  folder: pathlib.Path) -> Iterator[Program]:
    for name, sheet, content in (
            ("OVAL 5.11.2 validator",
             "oval/5.11.2/oval-definitions-schematron.xsl", "oval"),
            ("OVAL 5.11 validator, small file",
             "oval/5.11/oval-definitions-schematron.xsl", "cpe-oval"),
            ("XCCDF 1.2 validator",
             "xccdf/1.2/xccdf_1.2-schematron.xsl", "xccdf")):
        yield Program(name, "libxml2", SCAP / sheet,
                      spoil(CONTENT / f"ssg-debian11-{content}.xml", folder))
    if top := given.get("eInvoicing-EN16931"):
        yield Program(
            "EN 16931 UBL validator", "saxon",
            top / "ubl/xslt/EN16931-UBL-validation.xslt",
            lengthen(top / "ubl/examples/ubl-tc434-example1.xml", folder))
    if top := given.get("xrechnung-visualization"):
        yield Program(
            "XRechnung, UBL to XR", "saxon",
            top / "src/xsl/ubl-invoice-xr.xsl",
            lengthen(top / "src/test/instances/maxRechnung_ubl.xml", folder))
    if top := given.get("libxslt"):
        yield Program("DocBook XSL, HTML", "libxml2",
                      DOCBOOK / "html/docbook.xsl",
                      top / "tests/docbook/test/gdp-handbook.xml")
    if top := given.get("JATSPreviewStylesheets"):
        yield Program("JATS Preview, HTML", "libxml2",
                      top / "xslt/main/jats-html.xsl", top / "userguide.xml")
    if top := given.get("qt3tests"):
        yield from list_xmark(top, folder)


def run(command: list[object]) -> tuple[float, bytes, str]:
    """The CPU seconds, the output and the messages."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(list(map(str, command)), capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    said = done.stderr.decode(errors="replace")
    if done.returncode:
        sys.exit(f"{command} has failed:\n{said[-2000:]}")
    seconds = (after.ru_utime + after.ru_stime
               - before.ru_utime - before.ru_stime)
    return seconds, GENERATED_ID.sub(b"ID", done.stdout), said


def get_command(program: Program, path: pathlib.Path) -> list[object]:
    if program.target == "libxml2":
        return ["xsltproc", "--nonet", path, program.document]
    kind, flag = (("Query", "q") if path.suffix == ".xq"
                  else ("Transform", "xsl"))
    return [*SAXON, f"net.sf.saxon.{kind}", f"-{flag}:{path}",
            f"-s:{program.document}"]


def rewrite(program: Program, folder: pathlib.Path,
            flags: list[str]) -> tuple[pathlib.Path, float]:
    """The main file, or the original if none changed, and qopt's time."""
    folder.mkdir()
    path = folder / program.path.name
    seconds, _, said = run([
        "qopt-opt", "-pass=describe-prune", f"-target={program.target}",
        *flags, "-stats", program.path,
        "-o", path if path.suffix == ".xq" else folder])
    if moved := re.search("the main file is now '(.*)'", said):
        path = pathlib.Path(moved[1])
    return path if " - changes\n" in said else program.path, seconds


def measure(program: Program, folder: pathlib.Path, rounds: int) -> str:
    folder.mkdir(parents=True)
    run(["qopt-meta", "infer", program.document, "-o", folder / "meta.xml"])
    general, _ = rewrite(program, folder / "general", [])
    described, own_time = rewrite(program, folder / "described",
                                  [f"-meta={folder / 'meta.xml'}"])
    if general == described == program.path:
        rounds = 1
    times: dict[pathlib.Path, list[float]] = {
        path: [] for path in (program.path, general, described)}
    originals, outputs = times[program.path], set()
    while pending := [
            path for path, taken in times.items()
            if sum(taken) < ENOUGH_SECONDS
            and (len(taken) < rounds or sum(originals) < STEADY_SECONDS)]:
        for path in pending:
            seconds, output, _ = run(get_command(program, path))
            times[path].append(seconds)
            outputs.add(output)
    if len(outputs) != 1 or b"" in outputs:
        sys.exit(f"{program.name}: the outputs differ, or are empty")
    original = min(originals)
    gains = ["left alone" if path == program.path
             else f"{original / min(times[path]):.2f}x"
             for path in (general, described)]
    engine = "xsltproc" if program.target == "libxml2" else "Saxon-HE"
    return (f"| {program.name} | {engine} | {original:.2f} s | {gains[0]} | "
            f"{gains[1]} | {own_time:.2f} s |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkouts", nargs="*", type=pathlib.Path,
                        help="folders named after " + ", ".join(CHECKOUTS))
    parser.add_argument("--filter", default="", metavar="RE",
                        help="only the programs whose name has a match")
    parser.add_argument("--rounds", type=int, default=5,
                        help="how often each form runs, unless it is very "
                        "slow or very quick")
    parser.add_argument("--keep", type=pathlib.Path, metavar="FOLDER",
                        help="a new folder for the documents and rewrites")
    options = parser.parse_args()
    given = {path.resolve().name: path.resolve() for path in options.checkouts}
    for name, path in given.items():
        if not (path.is_dir() and any(each.endswith("/" + name)
                                      for each in CHECKOUTS)):
            parser.error(f"'{path}' is none of {', '.join(CHECKOUTS)}")
    if options.keep and options.keep.exists():
        parser.error(f"'{options.keep}' is there already")
    print("| program | engine | original | gain with no meta-level | with one "
          "| qopt's own time |\n| --- | --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.keep or pathlib.Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        for program in list_programs(given, folder):
            if re.search(options.filter, program.name):
                own = folder / re.sub(r"\W+", "-", program.name)
                print(measure(program, own, options.rounds), flush=True)


if __name__ == "__main__":
    main()
