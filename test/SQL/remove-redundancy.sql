-- Meta-level joins go, but only those that do nothing (correctness.md, "Bags").
--
-- DEFINE: %{flags} = %schema -pass=introduce-restrictions,remove-redundancy -always -verify-each
-- RUN: qopt-opt %{flags} -meta=%total -explain %s 2>%t.err | %check
-- RUN: grep -E ': (remark|warning): ' %t.err | FileCheck %s --check-prefix=WHY
-- RUN: qopt-run %{flags} -data=%total -compare %s

SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color';
-- CHECK: SELECT p.id FROM prop p WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */;
-- WHY: dropped the join with 't', which a filter has replaced
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id;
-- CHECK: SELECT p.id FROM prop p;
-- WHY: dropped the join with 't', which keeps every row

-- Its columns are read.
SELECT p.id, t.name FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color';
-- CHECK: SELECT p.id, t.name FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */ AND t.name = 'color';
-- WHY: kept the join with 't': the query reads its columns
SELECT * FROM prop p JOIN prop_type t ON t.id = p.meta_id;
-- CHECK: SELECT * FROM prop p JOIN prop_type t ON t.id = p.meta_id;
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id ORDER BY t.name, p.id;
-- CHECK: SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id ORDER BY t.name, p.id;
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name > p.value;
-- CHECK: SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name > p.value;
-- WHY: kept the join with 't': a condition on it cannot be lifted

-- A second table goes with it, unless that can repeat rows. Under EXISTS it
-- cannot.
SELECT x.id FROM part x JOIN part_type t ON t.id = x.meta_id JOIN part_type u ON u.id = t.id WHERE u.name = 'V6';
-- CHECK: SELECT x.id FROM part x WHERE x.meta_id IN (3) /* qopt: holds while the meta tables are unchanged */;
SELECT x.id FROM part x JOIN part_type t ON t.id = x.meta_id JOIN part_type_part e ON e.parent_id = t.id;
-- CHECK: SELECT x.id FROM part x JOIN part_type t ON t.id = x.meta_id JOIN part_type_part e ON e.parent_id = t.id WHERE x.meta_id IN (1, 3, 5) /* qopt: holds while the meta tables are unchanged */;
-- WHY: it is not on a whole unique key, so it may repeat rows
SELECT x.id FROM part x WHERE EXISTS (SELECT * FROM part_type t JOIN part_type_part e ON e.parent_id = t.id WHERE t.id = x.meta_id);
-- CHECK: SELECT x.id FROM part x WHERE x.meta_id IN (1, 3, 5) /* qopt: holds while the meta tables are unchanged */;
SELECT x.id FROM part x WHERE EXISTS (SELECT 1 FROM part_type t WHERE t.id = x.meta_id AND t.name = 'V6' LIMIT 0);
-- CHECK: SELECT x.id FROM part x WHERE x.meta_id IN (3) /* qopt: holds while the meta tables are unchanged */ AND EXISTS (SELECT 1 FROM part_type t WHERE t.id = x.meta_id AND t.name = 'V6' LIMIT 0);

-- What else its ON says moves to the WHERE, wherever the table stands.
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id AND p.value = 'red' AND t.name = 'color';
-- CHECK: SELECT p.id FROM prop p WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */ AND p.value = 'red';
SELECT p.id FROM prop_type t JOIN prop p ON t.id = p.meta_id AND p.value = 'red' WHERE t.name = 'color';
-- CHECK: SELECT p.id FROM prop p WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */ AND p.value = 'red';
SELECT p.id FROM prop_type t, prop p WHERE (t.id = p.meta_id AND p.value = 'red' AND t.name = 'color');
-- CHECK: SELECT p.id FROM prop p WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */ AND (p.value = 'red');
SELECT p.id FROM part x, prop_type t JOIN prop p ON t.id = p.meta_id WHERE x.id = 10 AND t.name = 'color';
-- CHECK: SELECT p.id FROM part x JOIN prop p ON 1 = 1 WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */ AND x.id = 10;
SELECT x.id, p.id FROM part x LEFT JOIN (prop p JOIN prop_type t ON t.id = p.meta_id AND t.name = 'color') ON p.part_id = x.id;
-- CHECK: SELECT x.id, p.id FROM part x LEFT JOIN prop p ON p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */ AND p.part_id = x.id;
SELECT p.id FROM prop_type t LEFT JOIN part x ON x.id = 10 JOIN prop p ON t.id = p.meta_id WHERE t.name = 'color';
-- CHECK: SELECT p.id FROM prop_type t LEFT JOIN part x ON x.id = 10 JOIN prop p ON t.id = p.meta_id WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */ AND t.name = 'color';
-- WHY: kept the join with 't': an outer join follows it

-- The user's own list can take over too.
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.meta_id IN (1) AND t.name <> 'boost';
-- CHECK: SELECT p.id FROM prop p WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */;

-- Comments stay.
SELECT p.id FROM prop p /* a */ JOIN /* b */ prop_type t ON t.id = p.meta_id WHERE t.name /* c */ <> '/* d */' AND t.name = 'color' AND /* e */ p.value = 'red';
-- CHECK: SELECT p.id FROM prop p /* a */  /* b */  WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */ /* c */  AND /* e */ p.value = 'red';
