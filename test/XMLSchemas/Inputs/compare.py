"""compare.py QUERIES DOCUMENTS OPTION...

Fails unless qopt rewrites most queries, each matches in some document that the
pattern DOCUMENTS names, and lxml gives both forms the same answer in all.
"""
import glob
import pathlib
import subprocess
import sys

from lxml import etree

listing, pattern, *options = sys.argv[1:]
prefixes = dict(option[4:].split("=", 1) for option in options
                if option.startswith("-ns="))
before = pathlib.Path(listing).read_text().splitlines()
after = subprocess.run(
    ["qopt-opt", "-pass=describe-prune", "-each-line", "-always", "-Werror",
     listing, *options],
    check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
assert len(before) == len(after)
changed = [[etree.XPath(query, namespaces=prefixes) for query in pair]
           for pair in zip(before, after) if pair[0] != pair[1]]
assert 2 * len(changed) > len(before), after

matched = set()
for path in glob.glob(pattern):
    document = etree.parse(path)
    for old, new in changed:
        answer = old(document)
        assert answer == new(document), (path, old.path, new.path)
        if answer:
            matched.add(old.path)
assert matched == {old.path for old, _ in changed}, matched
