"""A description of data, and the work that is done with one."""
import contextlib
import ctypes
import os
import pathlib
import re
import secrets
import shutil
import weakref
from typing import Any, Literal, Mapping, Sequence

from ._connections import Connection
from ._diagnostics import (CheckError, Diagnostic, Error, Explanation,
                           issue_warnings)
from ._documents import CheckedTrees, Document, find_top, make_document
from ._library import (Source, Value, c_options, c_string, encode, lib,
                       locked_lib, make_array, make_value, take_diagnostics,
                       take_result)

Path = str | os.PathLike[str]
Parameters = Sequence[object] | Mapping[str, object] | None
Settings = tuple[tuple[str, str], ...]
# One is kept for each set of options. A program has few, unless it makes up
# prefixes as it goes.
MAX_OPTIMIZERS = 64


def make_settings(options: Mapping[str, object]) -> Settings:
    """Python's keywords as the library's options. None is the default."""
    names = {"language": "x", "passes": "pass", "namespaces": "ns"}
    settings = []
    for keyword, value in options.items():
        name = names.get(keyword, keyword.replace("_", "-"))
        if isinstance(value, Mapping):
            settings += [(name, f"{key}={uri}") for key, uri in value.items()]
        elif isinstance(value, list):
            settings += [(name, os.fspath(each)) for each in value]
        elif isinstance(value, bool):
            settings.append((name, str(value).lower()))
        elif isinstance(value, os.PathLike):
            settings.append((name, os.fspath(value)))
        elif value is not None:
            settings.append((name, str(value)))
    return tuple(settings)


def finish(result: int | None, connection: Connection | None) -> Explanation:
    try:
        return take_result(result)
    finally:
        if connection:
            connection.raise_interrupt()


def make_documents(sources: Sequence[object]) -> list[Document] | None:
    """None if one of the sources is no document."""
    documents = list(filter(None, map(make_document, sources)))
    return documents if len(documents) == len(sources) else None


def raise_or_warn(diagnostics: list[Diagnostic]) -> None:
    errors = [each for each in diagnostics if each.severity == "error"]
    if errors:
        raise CheckError(errors)
    issue_warnings(diagnostics)


def refuse_database(path: Path) -> None:
    """To open and close a database would drop this process's locks on it."""
    name = os.fspath(path)
    if lib.qopt_is_database_file(c_string(name)):
        message = "this is a database, not a schema or a meta-level"
        raise Error([Diagnostic("error", "bad-call", message, "", name,
                                f"{name}: error: {message}\n", 0, 0)])


def read_description(path: Path) -> bytes:
    refuse_database(path)
    try:
        return pathlib.Path(path).read_bytes()
    except OSError as error:
        # A connection string in the wrong place may hold a password.
        if re.search("://|[=@]", os.fspath(path)):
            error.filename = "***"
        raise


class Optimizer:
    """Owns one of the library's optimizers."""

    def __init__(self, settings: Settings, connection: Connection | None,
                 base: "Optimizer | None" = None) -> None:
        failure = ctypes.c_void_p()
        with c_options(settings) as options, contextlib.ExitStack() as stack:
            if connection:
                connection.attach(options)
                stack.enter_context(connection.loading())
            self.handle: int = lib.qopt_optimizer_new(
                options, base and base.handle, ctypes.byref(failure))
        if not self.handle:
            finish(failure.value, connection)
        # At exit, another thread may still be using it.
        weakref.finalize(self, lib.qopt_optimizer_free,
                         self.handle).atexit = False


class MetaLevel:
    """What describes documents, or a schema with its database.

    infer() and load() make one. Threads may share it, if they may share its
    connection.
    """

    def __init__(self, content: bytes, options: Mapping[str, object],
                 connection: Connection | None = None) -> None:
        self._content = content
        self._connection = connection
        self._base = Optimizer(make_settings(options), connection)
        self._options = {name: options.get(name)
                         for name in ("language", "mu_attr", "target")}
        self._optimizers: dict[Settings, Optimizer] = {}
        self._checked = CheckedTrees()

    def save(self, path: Path) -> None:
        """Writes the file that load() and the tools read, or nothing."""
        refuse_database(path)
        target = pathlib.Path(path).resolve()
        draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}")
        try:
            draft.write_bytes(self._content)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)

    def check(self, *sources: object) -> None:
        """Raises CheckError unless the data is as described.

        A source is a path, a document's bytes or an lxml tree. With none, the
        database is checked. From then on, an XPath runs its rewrite on such a
        tree: after you change the tree, check it again or forget() it.
        """
        documents = make_documents(sources)
        if documents is None:
            raise TypeError("expected paths, bytes or lxml trees")
        trees = [each for each in documents if each.top is not None]
        for tree in trees:
            self._checked.discard(tree.top)
        others = [each.source for each in documents if each.top is None]
        results = [locked_lib.qopt_check(self._base.handle, tree.source, 1)
                   for tree in trees]
        if others or not trees:
            results.append(lib.qopt_check(self._base.handle,
                                          *make_array(Source, others)))
        reports = [take_diagnostics(result) for result in results]
        if self._connection:
            self._connection.raise_interrupt()
        if any(reports):
            raise_or_warn([each for report in reports for each in report])
        for tree, report in zip(trees, reports):
            self._checked.add(tree.top, not report)

    def is_checked(self, tree: object) -> bool:
        """Whether an lxml tree or element is in a document that passed."""
        return tree in self._checked

    def forget(self, tree: object) -> None:
        """From now on, an XPath runs its original on this document."""
        self._checked.discard(find_top(tree))

    def optimize(self, query: str, parameters: Parameters = (), *,
                 language: Literal["xpath", "rpq", "sql", "oql", "xslt",
                                   "schematron", "xquery"] | None = None,
                 target: str | None = None,
                 namespaces: Mapping[str, str] | None = None,
                 context: str | None = None,
                 bind: Literal["literal", "checked", "live"] | None = None,
                 always: bool = False, trust_observed: bool = False,
                 passes: str | None = None, emit: str | None = None,
                 std: Literal["1.0", "2.0", "3.0", "3.1"] | None = None,
                 samples: object = None, allow: str | None = None,
                 quote_values: bool = False) -> str:
        """Returns a query with the same answer. Keywords are as in qopt-opt.

        If SQL `parameters` are given, the result keeps its placeholders, and
        is right for those values only. A warning quotes a value from the
        database only under `quote_values`.
        """
        done = self._run(query, parameters, dict(
            language=language, target=target, namespaces=namespaces,
            context=context, bind=bind, always=always, passes=passes,
            trust_observed=trust_observed, emit=emit, std=std,
            samples=samples, allow=allow, quote_values=quote_values))
        issue_warnings(done.diagnostics)
        return done.text

    def explain(self, query: str, parameters: Parameters = (),
                **options: object) -> Explanation:
        """As optimize(), but returns the remarks and warnings too."""
        return self._run(query, parameters, {**options, "explain": True})

    def _run(self, query: str, parameters: Parameters,
             options: Mapping[str, object]) -> Explanation:
        parameters = () if parameters is None else parameters
        if isinstance(parameters, (str, bytes)):
            raise TypeError("parameters are a sequence or mapping of values")
        given = {name: value for name, value in options.items()
                 if value is not None}
        given.update(describe_samples(given.pop("samples", None)))
        settings = make_settings({**self._options, **given})
        optimizer = self._optimizers.get(settings)
        if not optimizer:
            if len(self._optimizers) >= MAX_OPTIMIZERS:
                self._optimizers.clear()
            optimizer = Optimizer(settings, None, self._base)
            self._optimizers[settings] = optimizer
        values = ([make_value(parameters[name], name) for name in parameters]
                  if isinstance(parameters, Mapping)
                  else list(map(make_value, parameters)))
        text = encode(query)
        return finish(lib.qopt_optimize(optimizer.handle, text, len(text),
                                        *make_array(Value, values)),
                      self._connection)


def reach(database: Any,
          engine: str | None) -> tuple[dict[str, object], Connection | None]:
    """The options, and the connection if it is one, for a database."""
    if database is None or isinstance(database, (str, os.PathLike)):
        return {"language": "sql", "meta": database, "target": engine}, None
    return {"language": "sql"}, Connection(database, engine)


def infer(*sources: object, values: bool = True, root: str | None = None,
          assume_absent: str | None = None,
          engine: str | None = None) -> MetaLevel:
    """Describes documents, their schemas, or one database.

    A source is a path, a document's bytes, an lxml tree, a postgresql:// URI,
    a DB-API connection or a SparkSession. Trees count as checked. Without
    `values`, none of the data is kept.
    """
    documents = make_documents(sources)
    connection = None
    if documents is None:
        if len(sources) > 1:
            raise TypeError("expected documents, or one database")
        connection, documents = Connection(sources[0], engine), []
    trees = [each.top for each in documents if each.top is not None]
    with c_options(make_settings({
            "values": "all" if values else "none", "root": root,
            "assume_absent": assume_absent, "target": engine})) as options:
        if connection:
            connection.attach(options)
        done = finish((locked_lib if trees else lib).qopt_infer(
            options, *make_array(Source, [each.source for each in documents])),
            connection)
    issue_warnings(done.diagnostics)
    content = done.text.encode()
    if not content.startswith(b"<"):
        settings, connection = reach(sources[0], engine)
        return MetaLevel(content, {**settings, "schema_text": done.text},
                         connection)
    meta = MetaLevel(content, {"language": "xpath", "meta_text": done.text})
    for tree in trees:
        # Beside a schema, a tree gives only counts, and may not fit.
        with contextlib.suppress(CheckError):
            meta.check(tree)
    return meta


def describe_samples(samples: object) -> dict[str, object]:
    """The options for a document, a list of them, or their meta-level."""
    if samples is None:
        return {}
    if not isinstance(samples, MetaLevel):
        listed = list(samples) if isinstance(samples, (list, tuple)) else [
            samples]
        if all(isinstance(each, (str, os.PathLike)) for each in listed):
            return {"samples": listed}
        samples = infer(*listed)
    return {"samples_text": samples._content.decode()}


def load_xml(paths: list[Path], root: str | None,
             mu_attr: str | None) -> MetaLevel:
    """Schemas and meta-levels, which save() writes as one meta-level."""
    options = {"language": "xpath", "meta": paths, "root": root}
    with c_options(make_settings(options)) as joined:
        done = finish(lib.qopt_infer(joined, *make_array(Source, [])), None)
    issue_warnings(done.diagnostics)
    # A schema tells more than the file keeps, such as its global elements.
    return MetaLevel(done.text.encode(), {**options, "mu_attr": mu_attr})


def load(path: Path | Sequence[Path], database: object = None, *,
         engine: str | None = None, root: str | None = None,
         mu_attr: str | None = None,
         timeout_ms: int | None = None) -> MetaLevel:
    """Loads a meta-level or an XML schema; or an ODL schema and its database.

    Of a list of meta-levels and XML schemas, a document may fit any.

    The database is a path, a postgresql:// URI, a DB-API connection or a
    SparkSession. `timeout_ms` limits each description query.
    """
    if not isinstance(path, (str, os.PathLike)):
        if database is not None:
            raise TypeError("a database takes one schema, not a list")
        return load_xml(list(path), root, mu_attr)
    suffix = pathlib.Path(path).suffix.lower()
    if suffix in (".dtd", ".xsd", ".rng", ".rnc", ".html", ".htm") or (
            database is None and os.path.isdir(path)):
        return load_xml([path], root, mu_attr)
    content = read_description(path)
    if database is None and suffix != ".odl":
        return MetaLevel(content, {"language": "xpath", "meta": path,
                                   "mu_attr": mu_attr})
    settings, connection = reach(database, engine)
    return MetaLevel(content, {**settings, "schema": path,
                               "meta_timeout": timeout_ms}, connection)
