-- A recursive CTE descends only towards what its readers can use.
--
-- DEFINE: %{flags} = %schema -pass=restrict-recursion -always -verify-each
-- RUN: qopt-opt %{flags} -meta=%total -explain %s 2>%t.err | %check
-- RUN: grep -E ': (remark|warning): ' %t.err | FileCheck %s --check-prefix=WHY
-- RUN: qopt-run %{flags} -data=%total -compare %s
--
-- The same keys as a subquery; and nothing where a link may be NULL.
-- RUN: qopt-run %{flags} -data=%total -bind=live -compare %s
-- RUN: qopt-opt %{flags} -meta=%total -bind=live %s | grep -q 'IN (WITH RECURSIVE qopt_reach'
-- RUN: qopt-opt %{flags} -meta=%partial %s | diff - %s

-- Only M1 and its V6 lead to a turbo.
WITH RECURSIVE tree(top, id) AS (SELECT id, id FROM part WHERE parent_id IS NULL UNION ALL SELECT tree.top, c.id FROM tree JOIN part c ON c.parent_id = tree.id) SELECT tree.top FROM tree JOIN prop p ON p.part_id = tree.id WHERE p.meta_id = 2;
-- CHECK: WITH RECURSIVE tree(top, id) AS (SELECT id, id FROM part WHERE part.meta_id IN (1, 3, 4) /* qopt: holds while the meta tables are unchanged */ AND parent_id IS NULL UNION ALL SELECT tree.top, c.id FROM tree JOIN part c ON c.parent_id = tree.id WHERE c.meta_id IN (1, 3, 4)) SELECT tree.top FROM tree JOIN prop p ON p.part_id = tree.id WHERE p.meta_id = 2;
-- WHY: restricted 'tree' to the 3 keys of Part' from which its goal is in reach

-- Upwards, and from a start that is no row.
WITH RECURSIVE up(id) AS (VALUES (13) UNION SELECT a.id FROM up JOIN part b ON b.id = up.id JOIN part a ON a.id = b.parent_id) SELECT x.id FROM up JOIN part x ON x.id = up.id WHERE x.meta_id = 1;
-- CHECK: WITH RECURSIVE up(id) AS (VALUES (13) UNION SELECT a.id FROM up JOIN part b ON b.id = up.id JOIN part a ON a.id = b.parent_id WHERE a.meta_id IN (1, 2, 3, 4) /* qopt: holds while the meta tables are unchanged */) SELECT x.id FROM up JOIN part x ON x.id = up.id WHERE x.meta_id = 1;

-- Two goals add up. A reader with none wants every row.
WITH RECURSIVE tree(top, id) AS (SELECT id, id FROM part WHERE parent_id IS NULL UNION ALL SELECT tree.top, c.id FROM tree JOIN part c ON c.parent_id = tree.id) SELECT tree.top FROM tree JOIN prop p ON p.part_id = tree.id WHERE p.meta_id = 2 UNION ALL SELECT tree.top FROM tree JOIN part x ON x.id = tree.id WHERE x.meta_id = 6;
-- CHECK: WITH RECURSIVE tree(top, id) AS (SELECT id, id FROM part WHERE part.meta_id IN (1, 3, 4, 5, 6) /* qopt: holds while the meta tables are unchanged */ AND parent_id IS NULL UNION ALL SELECT tree.top, c.id FROM tree JOIN part c ON c.parent_id = tree.id WHERE c.meta_id IN (1, 3, 4, 5, 6)) SELECT tree.top FROM tree JOIN prop p ON p.part_id = tree.id WHERE p.meta_id = 2 UNION ALL SELECT tree.top FROM tree JOIN part x ON x.id = tree.id WHERE x.meta_id = 6;
WITH RECURSIVE tree(top, id) AS (SELECT id, id FROM part WHERE parent_id IS NULL UNION ALL SELECT tree.top, c.id FROM tree JOIN part c ON c.parent_id = tree.id) SELECT tree.top, (SELECT count(*) FROM tree) AS n FROM tree JOIN prop p ON p.part_id = tree.id WHERE p.meta_id = 2;
-- CHECK: WITH RECURSIVE tree(top, id) AS (SELECT id, id FROM part WHERE parent_id IS NULL UNION ALL SELECT tree.top, c.id FROM tree JOIN part c ON c.parent_id = tree.id) SELECT tree.top, (SELECT count(*) FROM tree) AS n FROM tree JOIN prop p ON p.part_id = tree.id WHERE p.meta_id = 2;
-- WHY: did not restrict 'tree': a reader can use rows of any type
WITH RECURSIVE tree(top, id) AS (SELECT id, id FROM part WHERE parent_id IS NULL UNION ALL SELECT tree.top, c.id FROM tree JOIN part c ON c.parent_id = tree.id) SELECT tree.top FROM tree LEFT JOIN prop p ON p.part_id = tree.id AND p.meta_id = 2;
-- CHECK: WITH RECURSIVE tree(top, id) AS (SELECT id, id FROM part WHERE parent_id IS NULL UNION ALL SELECT tree.top, c.id FROM tree JOIN part c ON c.parent_id = tree.id) SELECT tree.top FROM tree LEFT JOIN prop p ON p.part_id = tree.id AND p.meta_id = 2;

-- The goal is about another column than the one that walks.
WITH RECURSIVE tree(top, id) AS (SELECT id, id FROM part WHERE parent_id IS NULL UNION ALL SELECT tree.top, c.id FROM tree JOIN part c ON c.parent_id = tree.id) SELECT tree.id FROM tree JOIN part x ON x.id = tree.top WHERE x.meta_id = 1;
-- CHECK: WITH RECURSIVE tree(top, id) AS (SELECT id, id FROM part WHERE parent_id IS NULL UNION ALL SELECT tree.top, c.id FROM tree JOIN part c ON c.parent_id = tree.id) SELECT tree.id FROM tree JOIN part x ON x.id = tree.top WHERE x.meta_id = 1;

-- A limit counts the rows that would be cut off.
WITH RECURSIVE tree(top, id) AS (SELECT id, id FROM part WHERE parent_id IS NULL UNION ALL SELECT tree.top, c.id FROM tree JOIN part c ON c.parent_id = tree.id LIMIT 5) SELECT tree.top FROM tree JOIN prop p ON p.part_id = tree.id WHERE p.meta_id = 2;
-- CHECK: WITH RECURSIVE tree(top, id) AS (SELECT id, id FROM part WHERE parent_id IS NULL UNION ALL SELECT tree.top, c.id FROM tree JOIN part c ON c.parent_id = tree.id LIMIT 5) SELECT tree.top FROM tree JOIN prop p ON p.part_id = tree.id WHERE p.meta_id = 2;
-- WHY: did not restrict 'tree': it is no plain union of starts and steps

-- The step follows no relationship.
WITH RECURSIVE tree(top, id) AS (SELECT 10, 10 UNION ALL SELECT tree.top, c.id FROM tree JOIN part c ON c.id = tree.id + 1) SELECT tree.top FROM tree JOIN prop p ON p.part_id = tree.id WHERE p.meta_id = 2;
-- CHECK: WITH RECURSIVE tree(top, id) AS (SELECT 10, 10 UNION ALL SELECT tree.top, c.id FROM tree JOIN part c ON c.id = tree.id + 1) SELECT tree.top FROM tree JOIN prop p ON p.part_id = tree.id WHERE p.meta_id = 2;
-- WHY: the meta-level does not simulate its step
