"""Runs stylesheets on libxslt, Saxon or Xalan."""
import base64
import pathlib
import subprocess

from lxml import etree

HEAD = ('<xsl:stylesheet version="{}" xmlns:x="urn:x" '
        'xmlns:e="http://exslt.org/common" '
        'xmlns:xsl="http://www.w3.org/1999/XSL/Transform">'
        '<xsl:output method="text"/>\n')
JAVA = {
    "saxon": (["Saxon-HE"], "net.sf.saxon.TransformerFactoryImpl"),
    "xalan": (["xalan2", "serializer"],
              "org.apache.xalan.processor.TransformerFactoryImpl"),
}


def on_libxslt(sheet, document):
    try:
        return str(etree.XSLT(etree.parse(sheet))(etree.parse(document)))
    except etree.XSLTError:
        return None


def transform(target, runs):
    """The output for each pair of sheet and document, or None on an error."""
    if target == "libxml2":
        return [on_libxslt(*run) for run in runs]
    jars, factory = JAVA[target]
    lines = subprocess.run(
        ["java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp",
         ":".join(f"/usr/share/java/{jar}.jar" for jar in jars),
         pathlib.Path(__file__).with_name("Transform.java"), factory],
        input="".join("\t".join(run) + "\n" for run in runs), text=True,
        stdout=subprocess.PIPE, check=True).stdout.splitlines()
    assert len(lines) == len(runs)
    return [None if line == "!" else base64.b64decode(line).decode()
            for line in lines]


def rewrite(name, body, version, target, options):
    """Writes NAME.xsl and NAME.new.xsl, and returns qopt's remarks."""
    pathlib.Path(f"{name}.xsl").write_text(
        HEAD.format(version) + body + "</xsl:stylesheet>\n")
    done = subprocess.run(
        ["qopt-opt", "-explain", "-verify-each", f"-target={target}", *options,
         f"{name}.xsl", "-o", f"{name}.new.xsl"],
        capture_output=True, text=True)
    assert done.returncode == 0, (name, done.stderr)
    return [line.split("remark: ")[1] for line in done.stderr.splitlines()
            if "remark: " in line]
