"""Runs XQuery on Saxon-HE and BaseX, in one JVM."""
import base64
import pathlib
import select
import subprocess
from typing import Mapping, Optional

from engines import locked
from xslt_cases import ROOT, SECONDS

RUNNER = ROOT / "utils/runners/XQueryRunner.java"
JARS = ["/usr/share/java/Saxon-HE.jar", "/usr/share/java/basex.jar"]


class XQueryEngines:
    process: Optional["subprocess.Popen[bytes]"] = None

    def start(self) -> "subprocess.Popen[bytes]":
        folder = ROOT / "build/runners"
        folder.mkdir(parents=True, exist_ok=True)
        classes = ":".join([*JARS, str(folder)])
        built = folder / f"{RUNNER.stem}.class"
        with locked(folder / "lock"):
            if (not built.exists()
                    or built.stat().st_mtime < RUNNER.stat().st_mtime):
                subprocess.run(["javac", "-cp", classes, "-d", folder, RUNNER],
                               check=True)
        return subprocess.Popen(
            ["java", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-Xmx1g",
             "-cp", classes, RUNNER.stem],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def run(self, engine: str, query: str, document: pathlib.Path,
            base: pathlib.Path, prefixes: Mapping[str, str] = {}) -> str:
        """The result as text, which starts with "failed" after an error.

        `engine` is "saxon" or "basex", and `base` is the query's own path.
        """
        process = self.process = self.process or self.start()
        assert process.stdin and process.stdout
        words = [engine, str(document), base.resolve().as_uri(),
                 base64.b64encode(query.encode()).decode(),
                 *(f"{prefix}={uri}" for prefix, uri in prefixes.items())]
        process.stdin.write("\t".join(words).encode() + b"\n")
        process.stdin.flush()
        if not select.select([process.stdout], [], [], SECONDS)[0]:
            self.close()
            return "failed: out of time"
        if line := process.stdout.readline():
            return base64.b64decode(line).decode()
        raise RuntimeError(f"the JVM ended in {query}")

    def close(self) -> None:
        if self.process:
            self.process.kill()
            self.process.communicate()
        self.process = None
