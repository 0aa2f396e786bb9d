-- Names resolve as SQLite resolves them.
--
-- DEFINE: %{flags} = %schema -pass=describe-prune -always -verify-each
-- RUN: qopt-opt %{flags} -meta=%total -explain %s 2>%t.err | %check
-- RUN: qopt-run %{flags} -data=%total -compare %s

SELECT "P".ID FROM main.Prop AS "p" JOIN [prop_type] `t` ON T.id = Meta_Id WHERE name = "color";
-- CHECK: SELECT "P".ID FROM main.Prop AS "p" WHERE "p".meta_id IN (1) /* qopt: holds while the meta tables are unchanged */;

-- The inner t hides the outer one, unless it lacks the column.
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color' AND EXISTS (SELECT 1 FROM part t WHERE t.id > 0);
-- CHECK: SELECT p.id FROM prop p WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */ AND EXISTS (SELECT 1 FROM part t WHERE t.id > 0);
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color' AND EXISTS (SELECT 1 FROM part t WHERE t.name > '');
-- CHECK: SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */ AND t.name = 'color' AND EXISTS (SELECT 1 FROM part t WHERE t.name > '');

-- ORDER BY takes an output's name first, and WHERE a column's.
SELECT p.value AS name FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE name = 'color' ORDER BY name;
-- CHECK: SELECT p.value AS name FROM prop p WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */ ORDER BY name;

-- A CTE hides a table, but not a qualified one.
WITH prop_type(id, name) AS (VALUES (2, 'color')) SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color';
-- CHECK: WITH prop_type(id, name) AS (VALUES (2, 'color')) SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color';
WITH prop_type AS (SELECT 1) SELECT p.id FROM prop p JOIN main.prop_type t ON t.id = p.meta_id WHERE t.name = 'color';
-- CHECK: WITH prop_type AS (SELECT 1) SELECT p.id FROM prop p WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */;

SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color' AND t.rowid > 0;
-- CHECK: SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */ AND t.name = 'color' AND t.rowid > 0;
