-- Where the plan decides the answer, the block is left alone (correctness.md, "Barriers").
--
-- DEFINE: %{flags} = %schema -pass=describe-prune -always -verify-each
-- RUN: qopt-opt %{flags} -meta=%total -explain %s 2>%t.err | %check
-- RUN: grep -E ': (remark|warning): ' %t.err | FileCheck %s --check-prefix=WHY
-- RUN: qopt-run %{flags} -data=%total -compare %s

SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color' ORDER BY p.value, p.id LIMIT 1;
-- CHECK: SELECT p.id FROM prop p WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */ ORDER BY p.value, p.id LIMIT 1;
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color' ORDER BY p.value LIMIT 1;
-- CHECK: SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color' ORDER BY p.value LIMIT 1;
-- WHY: without a total order, the plan decides which rows its limit keeps
WITH colors AS (SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color') SELECT id FROM colors LIMIT 1;
-- CHECK: WITH colors AS (SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color') SELECT id FROM colors LIMIT 1;

SELECT count(*), max(p.value), sum(p.id) FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'weight';
-- CHECK: SELECT count(*), max(p.value), sum(p.id) FROM prop p WHERE p.meta_id IN (3) /* qopt: holds while the meta tables are unchanged */;
SELECT group_concat(p.value) FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'weight';
-- CHECK: SELECT group_concat(p.value) FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'weight';
-- WHY: the order in which its rows are read decides its answer
-- A sum of floating-point numbers, and a column beside an aggregate.
SELECT sum(p.value) FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'weight';
-- CHECK: SELECT sum(p.value) FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'weight';
SELECT p.value, count(*) FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'weight';
-- CHECK: SELECT p.value, count(*) FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'weight';
SELECT p.value, count(*) FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'weight' GROUP BY p.id;
-- CHECK: SELECT p.value, count(*) FROM prop p WHERE p.meta_id IN (3) /* qopt: holds while the meta tables are unchanged */ GROUP BY p.id;

SELECT rank() OVER (ORDER BY p.value) FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'weight';
-- CHECK: SELECT rank() OVER (ORDER BY p.value) FROM prop p WHERE p.meta_id IN (3) /* qopt: holds while the meta tables are unchanged */;
SELECT p.id, row_number() OVER () FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'weight';
-- CHECK: SELECT p.id, row_number() OVER () FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'weight';

SELECT DISTINCT p.value FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color';
-- CHECK: SELECT DISTINCT p.value FROM prop p WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */;
SELECT DISTINCT p.value COLLATE NOCASE FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color';
-- CHECK: SELECT DISTINCT p.value COLLATE NOCASE FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color';
-- WHY: the plan decides which of several equal values it shows

-- Of several rows, SQLite takes the first.
SELECT (SELECT p.value FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color') AS v;
-- CHECK: SELECT (SELECT p.value FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color') AS v;
SELECT (SELECT max(p.value) FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color') AS v;
-- CHECK: SELECT (SELECT max(p.value) FROM prop p WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */) AS v;
-- Its plan may change with that of the block around it.
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color' AND p.part_id = (SELECT id FROM part WHERE meta_id = 2);
-- CHECK: SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color' AND p.part_id = (SELECT id FROM part WHERE meta_id = 2);
-- WHY: the plan decides the answer of this part of it
-- Without an alias, the text is the column's name.
SELECT (SELECT max(p.value) FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color');
-- CHECK: SELECT (SELECT max(p.value) FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color');
-- WHY: its text is the name of a column

-- Nothing is pushed through a limit, a window or a group.
SELECT x.id FROM (SELECT * FROM part ORDER BY id LIMIT 3) x JOIN prop p ON p.part_id = x.id WHERE p.meta_id = 2;
-- CHECK: SELECT x.id FROM (SELECT * FROM part ORDER BY id LIMIT 3) x JOIN prop p ON p.part_id = x.id WHERE p.meta_id = 2;
SELECT x.n FROM (SELECT id, count(*) OVER () AS n FROM part) x JOIN prop p ON p.part_id = x.id WHERE p.meta_id = 2;
-- CHECK: SELECT x.n FROM (SELECT id, count(*) OVER () AS n FROM part) x JOIN prop p ON p.part_id = x.id WHERE p.meta_id = 2;
SELECT x.id FROM (SELECT max(id) AS id FROM part) x JOIN prop p ON p.part_id = x.id WHERE p.meta_id = 2;
-- CHECK: SELECT x.id FROM (SELECT max(id) AS id FROM part) x JOIN prop p ON p.part_id = x.id WHERE p.meta_id = 2;

-- json() fails on text that is no JSON, so it may be guarded by the join.
SELECT p.id FROM prop_type t CROSS JOIN prop p ON t.id = p.meta_id WHERE t.name = 'boost' AND json(CASE WHEN p.meta_id = 2 THEN p.value END) > 0;
-- CHECK: SELECT p.id FROM prop_type t CROSS JOIN prop p ON t.id = p.meta_id WHERE t.name = 'boost' AND json(CASE WHEN p.meta_id = 2 THEN p.value END) > 0;
-- WHY: this can fail, so it must stay behind whatever guards it
SELECT json(p.value) FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'weight';
-- CHECK: SELECT json(p.value) FROM prop p WHERE p.meta_id IN (3) /* qopt: holds while the meta tables are unchanged */;
