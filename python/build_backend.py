"""Lets pip build the package (PEP 517): the Python files and libqopt.so.

It needs nothing from a package index, only what qopt itself is built with.
CMAKE_ARGS and CMake's own environment variables go to CMake.
"""
import base64
import hashlib
import io
import os
import pathlib
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import zipfile

ROOT = pathlib.Path(__file__).resolve().parent.parent
VERSION = re.findall(r"project\(QOpt VERSION (\S+)",
                     (ROOT / "CMakeLists.txt").read_text())[0]
NAME = f"qopt-{VERSION}"
METADATA = f"""\
Metadata-Version: 2.1
Name: qopt
Version: {VERSION}
Summary: Rewrites XPath and SQL into cheaper queries with the same answer
Requires-Python: >=3.10
Provides-Extra: lxml
Requires-Dist: lxml; extra == "lxml"
""".encode()


def build_library() -> bytes:
    folder = ROOT / "build-wheel"
    configure = ["cmake", "-S", str(ROOT), "-B", str(folder),
                 "-DQOPT_BUILD_TESTS=OFF", "-DQOPT_INSTALL=OFF",
                 *(["-GNinja"] if shutil.which("ninja") else []),
                 *shlex.split(os.environ.get("CMAKE_ARGS", ""))]
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or os.cpu_count() or 1
    try:
        subprocess.run(configure, check=True)
        subprocess.run(["cmake", "--build", str(folder), "--target", "qopt-c",
                        "--parallel", str(jobs)], check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"cannot build libqopt: {error}\n"
                 "utils/packages lists the Debian packages that it needs.")
    return (folder / "lib/libqopt.so").read_bytes()


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: object = None) -> str:
    tag = "py3-none-" + re.sub(r"\W", "_", sysconfig.get_platform())
    info = f"{NAME}.dist-info"
    files = {f"qopt/{path.name}": path.read_bytes()
             for path in sorted((ROOT / "python/qopt").glob("*.*"))}
    files["qopt/libqopt.so.0"] = build_library()
    files[f"{info}/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    files[f"{info}/METADATA"] = METADATA
    files[f"{info}/WHEEL"] = ("Wheel-Version: 1.0\nGenerator: qopt\n"
                              f"Root-Is-Purelib: false\nTag: {tag}\n").encode()
    record = ""
    for name, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest())
        record += (f"{name},sha256={digest.decode().rstrip('=')},"
                   f"{len(content)}\n")
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    wheel = pathlib.Path(wheel_directory, f"{NAME}-{tag}.whl")
    with zipfile.ZipFile(wheel, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return wheel.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    path = pathlib.Path(sdist_directory, f"{NAME}.tar.gz")
    with tarfile.open(path, "w:gz") as archive:
        for part in ("CMakeLists.txt", "LICENSE", "pyproject.toml", "cmake",
                     "grammar", "include", "lib", "python", "tools"):
            archive.add(ROOT / part, f"{NAME}/{part}", filter=lambda entry:
                        None if "__pycache__" in entry.name else entry)
        entry = tarfile.TarInfo(f"{NAME}/PKG-INFO")
        entry.size = len(METADATA)
        archive.addfile(entry, io.BytesIO(METADATA))
    return path.name
