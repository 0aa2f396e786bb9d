-- Passes can see into all SQL: what the user wrote, and what a pass has added.
--
-- RUN: qopt-opt %schema -meta=%total -pass=describe-prune -always -bind=live -verify-each -emit=ir %s | FileCheck %s

-- Each operator keeps its identity.
SELECT id + 1 * id, -id, id || 'a' COLLATE NOCASE, CAST(id AS TEXT) FROM part
WHERE id NOT BETWEEN 1 AND 2 AND id NOT GLOB 'a' AND id IS NOT 3 AND id IS NULL;
-- CHECK: Operation arithmetic '+ *'
-- CHECK: Operation arithmetic '-'
-- CHECK: Operation operators '||'
-- CHECK: Operation suffix 'collate nocase'
-- CHECK: Operation cast 'cast as text'
-- CHECK: Operation between 'not between and'
-- CHECK: Operation pattern 'not glob'
-- CHECK: Operation is 'is not'
-- CHECK: Operation is null :

-- A live filter is a tree, and the user's condition is a part of it.
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color';
-- CHECK:      Restriction p.meta [lasting]
-- CHECK-NEXT:   InQuery
-- CHECK-NEXT:     Column p.meta_id
-- CHECK-NEXT:     Select
-- CHECK:            Source m0
-- CHECK-NEXT:         Extent prop_type
-- CHECK-NEXT:     Clause where
-- CHECK-NEXT:       Binary =
-- CHECK-NEXT:         Column m0.name
-- CHECK-NEXT:         Literal "color"

-- A lifted condition keeps its text.
-- RUN: qopt-opt %schema -meta=%total -emit=description %s | FileCheck %s --check-prefix=LIFTED
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE name="color"and(t.id)-1>0 or 1-t.id=2;
-- LIFTED: FROM prop_type m0 WHERE (m0.name='color'and(m0.id)-1>0 or 1-m0.id=2);
