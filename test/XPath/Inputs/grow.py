"""Prints the document with each of its parts many times, and with padding."""
import re
import sys

with open(sys.argv[1]) as file:
    text = file.read()
print(re.sub(r"<part .*</part>",
             lambda part: 200 * part[0].replace(
                 "</part>", "<pad>" + 40 * "<x/>" + "</pad></part>"), text))
