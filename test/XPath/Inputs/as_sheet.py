"""Prints a stylesheet that lists the nodes of each path on standard input."""
import sys
from xml.sax.saxutils import quoteattr

print('<x:stylesheet version="1.0" '
      'xmlns:x="http://www.w3.org/1999/XSL/Transform">'
      '<x:template match="/"><out>')
for line in sys.stdin:
    print(f"<set><x:for-each select={quoteattr(line.strip())}>"
          '<node name="{name()}" value="{.}"/></x:for-each></set>')
print("</out></x:template></x:stylesheet>")
