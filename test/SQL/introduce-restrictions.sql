-- The keys of the description query go to every described table.
--
-- DEFINE: %{flags} = %schema -pass=introduce-restrictions -always -verify-each
-- RUN: qopt-opt %{flags} -meta=%total -explain %s 2>%t.err | %check
-- RUN: grep -E ': (remark|warning): ' %t.err | FileCheck %s --check-prefix=WHY
-- RUN: qopt-run %{flags} -data=%total -compare %s

-- The paper's query.
SELECT x.id FROM part x WHERE EXISTS (SELECT 1 FROM part c JOIN prop p ON p.part_id = c.id JOIN prop_type t ON t.id = p.meta_id WHERE c.parent_id = x.id AND t.name = 'color' AND p.value = 'red');
-- CHECK: SELECT x.id FROM part x WHERE x.meta_id IN (1, 5) /* qopt: holds while the meta tables are unchanged */ AND EXISTS (SELECT 1 FROM part c JOIN prop p ON p.part_id = c.id JOIN prop_type t ON t.id = p.meta_id WHERE c.meta_id IN (2) AND p.meta_id IN (1) AND c.parent_id = x.id AND t.name = 'color' AND p.value = 'red');
-- WHY: restricted 'x' to 2 keys of Part'

-- However the relationship is spelled.
SELECT x.id FROM part x, prop p, prop_type t WHERE (x.id = p.part_id AND p.meta_id = t.id) AND t.name = 'boost';
-- CHECK: SELECT x.id FROM part x, prop p, prop_type t WHERE x.meta_id IN (4) /* qopt: holds while the meta tables are unchanged */ AND p.meta_id IN (2) AND (x.id = p.part_id AND p.meta_id = t.id) AND t.name = 'boost';
SELECT id FROM part WHERE id IN (SELECT part_id FROM prop WHERE meta_id IN (SELECT id FROM prop_type WHERE name = 'boost'));
-- CHECK: SELECT id FROM part WHERE part.meta_id IN (4) /* qopt: holds while the meta tables are unchanged */ AND id IN (SELECT part_id FROM prop WHERE prop.meta_id IN (2) AND meta_id IN (SELECT id FROM prop_type WHERE name = 'boost'));
SELECT x.id FROM part x JOIN prop p ON p.part_id = x.id WHERE p.meta_id = (SELECT id FROM prop_type WHERE name = 'boost');
-- CHECK: SELECT x.id FROM part x JOIN prop p ON p.part_id = x.id WHERE x.meta_id IN (4) /* qopt: holds while the meta tables are unchanged */ AND p.meta_id IN (2) AND p.meta_id = (SELECT id FROM prop_type WHERE name = 'boost');
SELECT x.id FROM part x JOIN (SELECT part_id AS owner FROM prop WHERE meta_id = 2) b ON b.owner = x.id;
-- CHECK: SELECT x.id FROM part x JOIN (SELECT part_id AS owner FROM prop WHERE meta_id = 2) b ON b.owner = x.id WHERE x.meta_id IN (4) /* qopt: holds while the meta tables are unchanged */;
SELECT x.id FROM part x LEFT JOIN prop p ON p.part_id = x.id LEFT JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'boost';
-- CHECK: SELECT x.id FROM part x LEFT JOIN prop p ON p.part_id = x.id LEFT JOIN prop_type t ON t.id = p.meta_id WHERE x.meta_id IN (4) /* qopt: holds while the meta tables are unchanged */ AND p.meta_id IN (2) AND t.name = 'boost';

-- A join on other columns is no relationship.
SELECT x.id FROM part x JOIN prop p ON p.id = x.id WHERE p.meta_id = 2;
-- CHECK: SELECT x.id FROM part x JOIN prop p ON p.id = x.id WHERE p.meta_id = 2;

-- An OR and a union give the union of their branches' keys, unless a branch
-- allows anything.
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color' AND p.value = 'red' OR t.name = 'boost' AND p.value = '2';
-- CHECK: SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.meta_id IN (1, 2) /* qopt: holds while the meta tables are unchanged */ AND (t.name = 'color' AND p.value = 'red' OR t.name = 'boost' AND p.value = '2');
SELECT p.id FROM prop p WHERE p.meta_id = 1 OR p.value = '2';
-- CHECK: SELECT p.id FROM prop p WHERE p.meta_id = 1 OR p.value = '2';
SELECT x.id FROM part x WHERE x.id IN (SELECT part_id FROM prop WHERE meta_id = 1 UNION SELECT part_id FROM prop WHERE meta_id = 2);
-- CHECK: SELECT x.id FROM part x WHERE x.meta_id IN (2, 4) /* qopt: holds while the meta tables are unchanged */ AND x.id IN (SELECT part_id FROM prop WHERE meta_id = 1 UNION SELECT part_id FROM prop WHERE meta_id = 2);

-- Nothing flows out of a negation or an optional side (Example 3.7).
SELECT x.id FROM part x WHERE NOT EXISTS (SELECT 1 FROM prop p WHERE p.part_id = x.id AND p.meta_id = 2);
-- CHECK: SELECT x.id FROM part x WHERE NOT EXISTS (SELECT 1 FROM prop p WHERE p.part_id = x.id AND p.meta_id = 2);
SELECT x.id FROM part x WHERE x.id NOT IN (SELECT part_id FROM prop WHERE meta_id = 2);
-- CHECK: SELECT x.id FROM part x WHERE x.id NOT IN (SELECT part_id FROM prop WHERE meta_id = 2);
SELECT x.id FROM part x LEFT JOIN prop p ON p.part_id = x.id AND p.meta_id = 2;
-- CHECK: SELECT x.id FROM part x LEFT JOIN prop p ON p.part_id = x.id AND p.meta_id = 2;
SELECT x.id FROM prop p RIGHT JOIN part x ON p.part_id = x.id AND p.meta_id = 2;
-- CHECK: SELECT x.id FROM prop p RIGHT JOIN part x ON p.part_id = x.id AND p.meta_id = 2;
SELECT x.id, x.id IN (SELECT part_id FROM prop WHERE meta_id = 2) AS boosted FROM part x;
-- CHECK: SELECT x.id, x.id IN (SELECT part_id FROM prop WHERE meta_id = 2) AS boosted FROM part x;

-- A negated condition on the meta-level alone is lifted whole.
SELECT x.id FROM part x JOIN part_type t ON t.id = x.meta_id WHERE NOT (t.category = 'car' OR t.name LIKE 'b%');
-- CHECK: SELECT x.id FROM part x JOIN part_type t ON t.id = x.meta_id WHERE x.meta_id IN (3, 4, 6) /* qopt: holds while the meta tables are unchanged */ AND NOT (t.category = 'car' OR t.name LIKE 'b%');

-- A CTE takes a filter from its only reader, but not from one of two.
WITH some_parts AS (SELECT * FROM part) SELECT x.id FROM some_parts x JOIN prop p ON p.part_id = x.id WHERE p.meta_id = 2;
-- CHECK: WITH some_parts AS (SELECT * FROM part WHERE part.meta_id IN (4) /* qopt: holds while the meta tables are unchanged */) SELECT x.id FROM some_parts x JOIN prop p ON p.part_id = x.id WHERE p.meta_id = 2;
WITH some_parts AS (SELECT * FROM part) SELECT x.id, (SELECT count(*) FROM some_parts) AS n FROM some_parts x JOIN prop p ON p.part_id = x.id WHERE p.meta_id = 2;
-- CHECK: WITH some_parts AS (SELECT * FROM part) SELECT x.id, (SELECT count(*) FROM some_parts) AS n FROM some_parts x JOIN prop p ON p.part_id = x.id WHERE p.meta_id = 2;
