"""records.py COUNT: prints a document with that many records."""
import sys

print("<shop>")
for number in range(int(sys.argv[1])):
    print(f'<item id="{number}"><name>item number {number}</name>'
          f"<price>{number % 100 / 10}</price><note>unread</note></item>")
print("</shop>")
