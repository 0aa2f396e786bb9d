-- Under -bind=live the output holds for any state of the meta tables (correctness.md, "Stale keys").
--
-- DEFINE: %{flags} = %schema -pass=describe-prune -always -bind=live -verify-each
-- RUN: qopt-opt %{flags} -meta=%total -explain %s 2>%t.err | %check
-- RUN: grep -E ': (remark|warning): ' %t.err | FileCheck %s --check-prefix=WHY
-- RUN: qopt-run %{flags} -data=%total -compare %s

SELECT x.id FROM part x JOIN prop p ON p.part_id = x.id JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'boost';
-- CHECK: SELECT x.id FROM part x JOIN prop p ON p.part_id = x.id WHERE x.meta_id IN (SELECT m1.id FROM part_type m1 WHERE m1.id IN (SELECT m2.part_type_id FROM prop_type m0, part_type_prop m2 WHERE m2.prop_type_id = m0.id AND m0.name = 'boost')) AND p.meta_id IN (SELECT m0.id FROM prop_type m0 WHERE m0.name = 'boost' AND m0.id IN (SELECT m2.prop_type_id FROM part_type m1, part_type_prop m2 WHERE m2.part_type_id = m1.id));

-- An empty description query warns, and empties nothing.
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'colour';
-- CHECK: SELECT p.id FROM prop p WHERE p.meta_id IN (SELECT m0.id FROM prop_type m0 WHERE m0.name = 'colour');
-- WHY: the query can never match

-- A CTE must not capture a table's name.
WITH part_type_prop AS (SELECT 1) SELECT x.id FROM part x JOIN prop p ON p.part_id = x.id JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'boost';
-- CHECK: WITH part_type_prop AS (SELECT 1) SELECT x.id FROM part x JOIN prop p ON p.part_id = x.id WHERE x.meta_id IN (SELECT m1.id FROM part_type m1 WHERE m1.id IN (SELECT m2.part_type_id FROM prop_type m0, main.part_type_prop m2 WHERE m2.prop_type_id = m0.id AND m0.name = 'boost')) AND p.meta_id IN (SELECT m0.id FROM prop_type m0 WHERE m0.name = 'boost' AND m0.id IN (SELECT m2.prop_type_id FROM part_type m1, main.part_type_prop m2 WHERE m2.part_type_id = m1.id));
