"""Prints a generated query: large.py SHAPE SIZE."""
import sys

shape, size = sys.argv[1], int(sys.argv[2])
PROPS = "FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE"
values = ", ".join(f"'v{n}'" for n in range(size))
if shape == "list":
    print(f"SELECT p.id {PROPS} t.name = 'color' AND p.value IN ({values}, "
          f"'red');\nSELECT p.id {PROPS} t.name IN ({values}, 'color');")
elif shape == "union":
    print("\nUNION ALL ".join(
        f"SELECT p.id {PROPS} t.name = 'color' AND p.value = 'v{n}'"
        for n in range(size)))
elif shape == "exists":
    print("SELECT x.id FROM part x WHERE", "\nAND ".join(
        f"EXISTS (SELECT 1 {PROPS} p.part_id = x.id AND t.name = 'color' "
        f"AND p.value <> 'v{n}')" for n in range(size)))
else:
    print("SELECT", "(" * size, 1, ")" * size)
