-- Tables that are larger than a sample, and whose last rows break what the
-- others suggest. The checks are on what `qopt-meta infer` prints.
CREATE TABLE box_type (id INTEGER PRIMARY KEY);
CREATE TABLE box_type_box (parent_id INTEGER, child_id INTEGER);
CREATE TABLE colour (id INTEGER PRIMARY KEY);
CREATE TABLE size_class (id INTEGER PRIMARY KEY);
CREATE TABLE box (id INTEGER PRIMARY KEY, parent_id INTEGER,
  type_id INTEGER NOT NULL, size_class_id INTEGER NOT NULL, colour_id INTEGER);
CREATE TABLE log (id INTEGER NOT NULL);
INSERT INTO box_type VALUES (1), (2);
INSERT INTO box_type_box VALUES (1, 2);
INSERT INTO colour VALUES (1);
INSERT INTO size_class VALUES (1);
INSERT INTO box WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL
    SELECT i + 1 FROM n WHERE i < 149)
  SELECT 150 * a.i + b.i, CASE WHEN b.i > 0 THEN 150 * a.i END,
    CASE WHEN b.i > 0 THEN 2 ELSE 1 END, 1, b.i FROM n a, n b;
INSERT INTO box VALUES (99999, 1, 1, 7, 1);
INSERT INTO log SELECT id FROM box;
INSERT INTO log VALUES (0);
-- CHECK:      class Box table box key id
-- CHECK-NEXT:   // Found by its name
-- CHECK-NEXT:   always described by BoxType as type via type_id
-- CHECK-NEXT:   // Found by its name
-- CHECK-NEXT:   // Leads nowhere from 1 row, such as
-- CHECK-NEXT:   //   box(id=99999, size_class_id=7)
-- CHECK-NEXT:   partly described by SizeClass as size_class via size_class_id
-- CHECK:        // Not simulated by box_type_box(parent_id, child_id), which misses 1 pair, such as
-- CHECK-NEXT:   //   box(id=1) -> box(id=99999)
-- CHECK-NOT:    simulated by
-- CHECK:        // Not a link: box(colour_id) -> colour(id) finds no match for {{.*}} rows in a sample of 20000 rows
-- CHECK:      class Log table log {
-- CHECK:        // Not a key: log(id) repeats 1 value, such as
