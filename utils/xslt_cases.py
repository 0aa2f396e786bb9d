"""The cases of the public XSLT suites, and the engines that run them."""
import base64
import pathlib
import select
import re
import shutil
import subprocess
import xml.etree.ElementTree as ET
from typing import Iterator, NamedTuple, Optional

ROOT = pathlib.Path(__file__).resolve().parent.parent
CATALOG = {"": "http://www.w3.org/2012/10/xslt-test-catalog"}
RUNNER = ROOT / "utils/runners/SaxonSheetRunner.java"
INITIAL_TEMPLATE = "{http://www.w3.org/1999/XSL/Transform}initial-template"
SECONDS = 60  # For one run of qopt or of an engine.


class Case(NamedTuple):
    name: str
    sheet: pathlib.Path  # Both files are relative to the checkout.
    source: pathlib.Path
    content: Optional[str] = None  # Of the source, if that is no file yet.
    settings: tuple[str, ...] = ()  # For SaxonSheetRunner.


def list_libxslt(checkout: pathlib.Path) -> Iterator[Case]:
    for path in sorted(checkout.glob("tests/**/*.xsl")):
        sheet = path.relative_to(checkout)
        if path.with_suffix(".xml").exists():
            yield Case("/".join(sheet.with_suffix("").parts[1:]), sheet,
                       sheet.with_suffix(".xml"))
    for name, sources in [("xmlspec/REC-xml-2e", "xmlspec/REC-*.xml"),
                          ("docbook/html/docbook", "docbook/test/*.xml")]:
        for path in sorted(checkout.glob("tests/" + sources)):
            yield Case(f"{name}/{path.stem}",
                       pathlib.Path(f"tests/{name}.xsl"),
                       path.relative_to(checkout))


def read_test_set(path: pathlib.Path) -> ET.Element:
    """Turns each `name` with a prefix into {URI}local."""
    prefixes: dict[str, str] = {}
    for event, item in ET.iterparse(path, ["start-ns", "start"]):
        if event == "start-ns":
            prefixes[item[0]] = item[1]
            continue
        if item.tag.endswith("}test-set"):
            root: ET.Element = item
        name = item.get("name", "")
        prefix, _, local = name.partition(":")
        if name.startswith("Q{"):
            item.set("name", name[1:])
        elif local and prefix in prefixes:
            item.set("name", "{%s}%s" % (prefixes[prefix], local))
    return root


def read_case(folder: pathlib.Path, name: str,
              parts: list[ET.Element]) -> Optional[Case]:
    """None unless the run has a stylesheet, and starts at a source's root."""
    def find(path: str) -> list[ET.Element]:
        return [each for part in parts for each in part.findall(path, CATALOG)]

    sheets = [each for each in find("stylesheet")
              if each.get("role") != "secondary"]
    sources = find("source[@role='.']")
    if (not sheets or not sources or find("initial-function")
            or find("source[@select]") or find("initial-mode[@select]")):
        return None
    settings = []
    for each in find("param"):
        kind = "static" if each.get("static") in ("yes", "true") else "param"
        settings += [f"{kind} {each.get('name')}",
                     " ".join(each.get("select", "()").split())]
    for each in find("initial-template"):
        settings += ["template", each.get("name", INITIAL_TEMPLATE)]
    for each in find("initial-mode[@name]"):
        if not each.attrib["name"].startswith("#"):
            settings += ["mode", each.attrib["name"]]
    return Case(f"{folder.name}/{name}", folder / sheets[0].attrib["file"],
                folder / sources[0].get("file", name + ".source.xml"),
                sources[0].findtext("content", None, CATALOG), tuple(settings))


def list_w3c(checkout: pathlib.Path) -> Iterator[Case]:
    catalog = ET.parse(checkout / "catalog.xml")
    for entry in catalog.findall("test-set", CATALOG):
        # Its cases try regular expressions on all of Unicode, for hours.
        if entry.get("name") == "unicode-90":
            continue
        file = pathlib.Path(entry.attrib["file"])
        root = read_test_set(checkout / file)
        shared = {each.get("name"): each
                  for each in root.findall("environment", CATALOG)}
        for test in root.findall("test-case", CATALOG):
            parts = test.findall("test", CATALOG) + [
                shared.get(each.get("ref", ""), each)
                for each in test.findall("environment", CATALOG)]
            if case := read_case(file.parent, test.attrib["name"], parts):
                yield case


class Engine:
    """Gives all that a run shows as one text, which may start "failed"."""
    target = ""

    def __init__(self, work: pathlib.Path) -> None:
        self.work = work

    def run(self, case: Case, sheet: pathlib.Path,
            source: pathlib.Path) -> bytes:
        raise NotImplementedError

    def close(self) -> None:
        pass


class Xsltproc(Engine):
    target = "libxml2"

    def run(self, case: Case, sheet: pathlib.Path,
            source: pathlib.Path) -> bytes:
        out = self.work / "results"
        shutil.rmtree(out, ignore_errors=True)
        out.mkdir()
        try:
            # libxslt's own runner passes these two parameters.
            done = subprocess.run(
                ["xsltproc", "--nonet", "--stringparam", "test",
                 "passed_value", "--stringparam", "test2", "passed_value2",
                 sheet, source], cwd=out, stdin=subprocess.DEVNULL,
                capture_output=True, timeout=SECONDS)
        except subprocess.TimeoutExpired:
            return b"failed: out of time\n"
        parts = [b"failed: %d" % done.returncode] if done.returncode else []
        # The comment at the top of a rewritten file moves its lines.
        parts += [re.sub(rb"(error: file .*) line \d+", rb"\1", done.stderr),
                  done.stdout]
        for path in sorted(filter(pathlib.Path.is_file, out.rglob("*"))):
            parts += [bytes(path), path.read_bytes()]
        return b"\n".join(parts)


class Saxon(Engine):
    target = "saxon"
    process: Optional["subprocess.Popen[bytes]"] = None

    def start(self) -> "subprocess.Popen[bytes]":
        built = ROOT / "build/runners"
        built.mkdir(parents=True, exist_ok=True)
        classes = f"/usr/share/java/Saxon-HE.jar:{built}"
        subprocess.run(["javac", "-cp", classes, "-d", built, RUNNER],
                       check=True)
        return subprocess.Popen(
            ["java", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-Xmx1g",
             "-cp", classes, RUNNER.stem],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def run(self, case: Case, sheet: pathlib.Path,
            source: pathlib.Path) -> bytes:
        process = self.process = self.process or self.start()
        assert process.stdin and process.stdout
        words = ["sheet", str(sheet), "source", str(source), *case.settings]
        process.stdin.write("\t".join(words).encode() + b"\n")
        process.stdin.flush()
        if not select.select([process.stdout], [], [], SECONDS)[0]:
            self.close()
            return b"failed: out of time\n"
        if line := process.stdout.readline():
            return base64.b64decode(line)
        raise RuntimeError(f"Saxon ended in {case.name}")

    def close(self) -> None:
        if self.process:
            self.process.kill()
            self.process.communicate()
        self.process = None
