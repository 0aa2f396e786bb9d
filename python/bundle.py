"""Gives the files of a wheel their own copies of the libraries that they load.

Each copy is renamed, as `qopt-libsqlite3.so.0`. The loader goes by names, so
the host's own modules would otherwise get the copy, or qopt would get theirs.
"""
import pathlib
import re
import shutil
import subprocess
from typing import Optional

# Support/SharedLibrary.cpp looks for this prefix too.
PREFIX = "qopt-"
# What the manylinux policy (PEP 600) expects of every system.
SYSTEM = re.compile(r"ld-linux.*|lib(c|m|dl|rt|pthread|z|gcc_s|stdc\+\+)\..*")
# qopt loads these by name. libxslt must use qopt's copy of libxml2, and ISA-L
# only makes gzip faster. libpq stays the system's, for its security updates.
LIBXSLT, ISAL = "libexslt.so.0", "libisal.so.2"


def run(*command: object) -> str:
    return subprocess.run(list(map(str, command)), check=True, text=True,
                          stdout=subprocess.PIPE).stdout


def find_library(compiler: str, name: str) -> Optional[pathlib.Path]:
    path = pathlib.Path(run(compiler, f"-print-file-name={name}").strip())
    return path if path.is_absolute() else None


def find_obstacle(compiler: str) -> Optional[str]:
    """What must be installed before add_libraries() can work."""
    if not shutil.which("patchelf"):
        return "patchelf"
    return None if find_library(compiler, LIBXSLT) else "libxslt"


def list_dependencies(file: pathlib.Path) -> dict[str, pathlib.Path]:
    """Those that a system may lack, at any depth. A compiler that is not the
    system's brings a C++ library of its own."""
    return {name: pathlib.Path(path) for name, path
            in re.findall(r"(?m)^\s*([^\s/]+) => (/.*) \(0x", run("ldd", file))
            if not (SYSTEM.fullmatch(name)
                    and re.match(r"(/usr)?/lib", path))}


def find_licence(library: pathlib.Path) -> Optional[pathlib.Path]:
    """That of the Debian package which installed the file."""
    if not shutil.which("dpkg-query"):
        return None
    # dpkg may know /usr/lib as /lib.
    pattern = "*" + str(library.resolve()).removeprefix("/usr")
    owner = subprocess.run(["dpkg-query", "-S", pattern], text=True,
                           capture_output=True).stdout.partition(":")[0]
    path = pathlib.Path("/usr/share/doc", owner, "copyright")
    return path if owner and path.exists() else None


def add_libraries(files: list[pathlib.Path], folder: pathlib.Path,
                  compiler: str) -> list[pathlib.Path]:
    """Copies into `folder` what `files` need, and makes them use the copies.

    The files lie in that folder's parent, or in a folder beside it. Returns
    the originals of the copies.
    """
    libraries = {name: path for name in (LIBXSLT, ISAL)
                 if (path := find_library(compiler, name))}
    for file in [*files, *libraries.values()]:
        libraries.update(list_dependencies(file))
    folder.mkdir()
    copies = [shutil.copyfile(path, folder / (PREFIX + name))
              for name, path in libraries.items()]
    for file in files + copies:
        if file in copies:
            run("patchelf", "--set-soname", file.name, file)
        for name in run("patchelf", "--print-needed", file).split():
            if name in libraries:
                run("patchelf", "--replace-needed", name, PREFIX + name, file)
        up = "" if file.parent == folder.parent else "../"
        run("patchelf", "--set-rpath", f"$ORIGIN/{up}{folder.name}", file)
    return list(libraries.values())
