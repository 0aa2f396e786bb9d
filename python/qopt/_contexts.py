"""Tells whether an element is where a query's context says it is."""
import re

NAME = r"[^\W\d][\w.-]*"
STEP = rf"(//?)\s*(\*|{NAME}(?::(?:\*|{NAME}))?)\s*"


def make_context_test(context: str) -> str:
    """An XPath that holds on just the elements that `context` selects.

    It climbs from the element, and so does not search the document.
    """
    return " or ".join(climb(path.strip(), context)
                       for path in context.split("|"))


def climb(path: str, context: str) -> str:
    # As for -context, a relative path may start anywhere.
    path = path if path.startswith("/") else "//" + path
    if not re.fullmatch(f"(?:{STEP})+", path):
        raise ValueError(
            f"the context {context!r} must be a path of element names, such "
            "as '/shop/item' or '//item', with no predicate or axis")
    test, axis = "", "self"
    for slashes, name in reversed(re.findall(STEP, path)):
        test += f"{axis}::{name}/"
        axis = "parent" if slashes == "/" else "ancestor"
    return f"boolean({test}{axis}::node()[not(..)])"
