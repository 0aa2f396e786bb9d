-- Keys and conditions go into what the engine computes apart, with no schema.
--
-- DEFINE: %{flags} = -pass=describe-prune -always -verify-each
-- RUN: qopt-opt %{flags} -meta=%genes -explain %s 2>%t.err | %check
-- RUN: grep -E ': (remark|warning): ' %t.err | FileCheck %s --check-prefix=WHY
-- RUN: qopt-run %{flags} -data=%genes -compare -repeat=1 %s
-- RUN: %if duckdb %{ %load-duckdb %t.duckdb %genes && qopt-run %{flags} -data=%t.duckdb -compare -repeat=1 %s %}
-- RUN: %if postgres %{ %load-postgres sql_carry %genes && qopt-run %{flags} -data=postgresql:///sql_carry -compare -repeat=1 %s %}

-- A grouped subquery, by its key and by nothing else.
SELECT n.c FROM gene g JOIN (SELECT gene, count(*) AS c FROM paper GROUP BY gene) n ON n.gene = g.id WHERE g.name = 'a';
-- CHECK: {{.*}}paper WHERE paper.gene IN (SELECT k.id FROM gene k WHERE k.name = 'a') GROUP BY{{.*}}
-- WHY: carried keys to 'paper'
SELECT n.c FROM gene g JOIN (SELECT min(gene) AS gene, count(*) AS c FROM paper GROUP BY year) n ON n.gene = g.id WHERE g.name = 'a';
-- CHECK: SELECT n.c FROM gene g JOIN (SELECT min(gene) AS gene, count(*) AS c FROM paper GROUP BY year) n ON n.gene = g.id WHERE g.name = 'a';

-- The optional side of a join, but never the other.
SELECT d.term FROM gene g LEFT JOIN (SELECT DISTINCT gene, term FROM role) d ON d.gene = g.id AND g.name = 'a';
-- CHECK: {{.*}}role WHERE role.gene IN (SELECT k.id FROM gene k WHERE k.name = 'a')){{.*}}
SELECT d.term FROM (SELECT DISTINCT gene, term FROM role) d LEFT JOIN gene g ON d.gene = g.id AND g.name = 'a';
-- CHECK: SELECT d.term FROM (SELECT DISTINCT gene, term FROM role) d LEFT JOIN gene g ON d.gene = g.id AND g.name = 'a';
SELECT d.term FROM (SELECT DISTINCT gene, term FROM role) d RIGHT JOIN gene g ON d.gene = g.id AND g.name = 'a';
-- CHECK: {{.*}}role WHERE role.gene IN (SELECT k.id FROM gene k WHERE k.name = 'a')){{.*}}
SELECT d.term FROM (SELECT DISTINCT gene, term FROM role) d FULL JOIN gene g ON d.gene = g.id AND g.name = 'a';
-- CHECK: SELECT d.term FROM (SELECT DISTINCT gene, term FROM role) d FULL JOIN gene g ON d.gene = g.id AND g.name = 'a';

-- A condition that a NULL meets says nothing of an optional side's rows.
SELECT g.id FROM gene g LEFT JOIN place p ON p.gene = g.id LEFT JOIN (SELECT DISTINCT gene FROM role) d ON d.gene = p.gene WHERE p.term = 'x';
-- CHECK: {{.*}}role WHERE role.gene IN (SELECT k.gene FROM place k WHERE k.term = 'x')){{.*}}
SELECT g.id FROM gene g LEFT JOIN (SELECT DISTINCT gene, term FROM place) p ON p.gene = g.id WHERE p.term IS NULL;
-- CHECK: SELECT g.id FROM gene g LEFT JOIN (SELECT DISTINCT gene, term FROM place) p ON p.gene = g.id WHERE p.term IS NULL;
SELECT g.id FROM gene g LEFT JOIN (place p JOIN role r ON r.term = p.term) ON p.gene = g.id WHERE coalesce(p.term, 'y') = 'y';
-- CHECK: SELECT g.id FROM gene g LEFT JOIN (place p JOIN role r ON r.term = p.term) ON p.gene = g.id WHERE coalesce(p.term, 'y') = 'y';

-- Each branch of a set operation.
SELECT * FROM (SELECT gene, term FROM role EXCEPT SELECT gene, term FROM place) e WHERE e.gene IN (1, 2);
-- CHECK: {{.*}}role WHERE role.gene IN (1, 2) EXCEPT SELECT gene, term FROM place WHERE place.gene IN (1, 2)){{.*}}
-- WHY: carried a condition to 'place'
SELECT * FROM (SELECT gene, term FROM role EXCEPT SELECT gene, term FROM place) e WHERE e.gene = 1 OR e.term = 'y';
-- CHECK: SELECT * FROM (SELECT gene, term FROM role EXCEPT SELECT gene, term FROM place) e WHERE e.gene = 1 OR e.term = 'y';

-- A window, by its partition.
SELECT w.c FROM gene g JOIN (SELECT gene, count(*) OVER (PARTITION BY gene) AS c FROM paper) w ON w.gene = g.id WHERE g.id IN (1, 2);
-- CHECK: {{.*}}paper WHERE paper.gene IN (1, 2)){{.*}}
SELECT w.c FROM gene g JOIN (SELECT gene, count(*) OVER (PARTITION BY year ORDER BY gene) AS c FROM paper) w ON w.gene = g.id WHERE g.id IN (1, 2);
-- CHECK: SELECT w.c FROM gene g JOIN (SELECT gene, count(*) OVER (PARTITION BY year ORDER BY gene) AS c FROM paper) w ON w.gene = g.id WHERE g.id IN (1, 2);

-- Nothing goes through a limit. A page in a total order gives keys, though.
SELECT * FROM gene g JOIN (SELECT DISTINCT gene FROM paper WHERE year > 0 ORDER BY gene LIMIT 2) p ON p.gene = g.id WHERE g.name = 'b';
-- CHECK: {{.*}}WHERE g.id IN (SELECT k.gene FROM paper k WHERE k.year > 0) AND g.name{{.*}}
SELECT d.gene FROM (SELECT id FROM gene WHERE size > 5 ORDER BY 1 DESC LIMIT 1) g LEFT JOIN (SELECT DISTINCT gene FROM role) d ON d.gene = g.id;
-- CHECK: {{.*}}role WHERE role.gene IN (SELECT k.id FROM gene k WHERE k.size > 5 ORDER BY k.id DESC LIMIT 1)){{.*}}
SELECT d.gene FROM (SELECT id FROM gene WHERE size > (SELECT min(size) FROM gene) ORDER BY id DESC LIMIT 1) g LEFT JOIN (SELECT DISTINCT gene FROM role) d ON d.gene = g.id;
-- CHECK: SELECT d.gene FROM (SELECT id FROM gene WHERE size > (SELECT min(size) FROM gene) ORDER BY id DESC LIMIT 1) g LEFT JOIN (SELECT DISTINCT gene FROM role) d ON d.gene = g.id;

-- A CTE keeps what any of its readers can use.
WITH n AS (SELECT gene, count(*) AS c FROM paper GROUP BY gene) SELECT a.c, b.c FROM n a, n b WHERE a.gene = 1 AND b.gene = 2;
-- CHECK: {{.*}}paper WHERE (paper.gene = 1 OR paper.gene = 2) GROUP BY{{.*}}
WITH n AS (SELECT gene, count(*) AS c FROM paper GROUP BY gene) SELECT a.c, b.c FROM n a, n b, n c, n d WHERE a.gene = 2 AND b.gene = 2 AND c.gene < 2 AND 2 < d.gene;
-- CHECK: {{.*}}paper WHERE (paper.gene = 2 OR paper.gene < 2 OR 2 < paper.gene) GROUP BY{{.*}}
WITH n AS (SELECT gene, count(*) AS c FROM paper GROUP BY gene) SELECT a.c, b.c FROM n a, n b WHERE a.gene = 1;
-- CHECK: WITH n AS (SELECT gene, count(*) AS c FROM paper GROUP BY gene) SELECT a.c, b.c FROM n a, n b WHERE a.gene = 1;

-- The subquery of an IN, where NULL and false act alike.
SELECT id FROM gene g WHERE name = 'a' AND id IN (SELECT gene FROM paper GROUP BY gene);
-- CHECK: {{.*}}paper WHERE paper.gene IN (SELECT k.id FROM gene k WHERE k.name = 'a') GROUP BY{{.*}}
SELECT id FROM gene g WHERE name = 'a' AND id NOT IN (SELECT gene FROM paper GROUP BY gene);
-- CHECK: SELECT id FROM gene g WHERE name = 'a' AND id NOT IN (SELECT gene FROM paper GROUP BY gene);

-- Keys come out of an EXISTS, and only go into a NOT EXISTS.
SELECT year FROM paper p WHERE EXISTS (SELECT 1 FROM gene g WHERE g.id = p.gene AND g.name = 'a');
-- CHECK: {{.*}}paper p WHERE p.gene IN (SELECT k.id FROM gene k WHERE k.name = 'a') AND EXISTS{{.*}}
SELECT year FROM paper p WHERE NOT EXISTS (SELECT 1 FROM gene g WHERE g.id = p.gene AND g.name = 'a');
-- CHECK: SELECT year FROM paper p WHERE NOT EXISTS (SELECT 1 FROM gene g WHERE g.id = p.gene AND g.name = 'a');
SELECT year FROM paper p WHERE EXISTS (SELECT count(*) FROM gene g WHERE g.id = p.gene AND g.name = 'a');
-- CHECK: SELECT year FROM paper p WHERE EXISTS (SELECT count(*) FROM gene g WHERE g.id = p.gene AND g.name = 'a');

-- Joins in parentheses, which SQLite computes apart.
SELECT r.term FROM gene g LEFT JOIN (role r JOIN place p USING (term)) ON r.gene = g.id WHERE g.id < 3;
-- CHECK: {{.*}}LEFT JOIN ((SELECT * FROM role WHERE gene < 3) r JOIN{{.*}}

-- The plan decides these answers, or whether they fail.
SELECT g.id FROM gene g JOIN (SELECT DISTINCT gene FROM role) d ON d.gene = g.id WHERE g.name = 'a' LIMIT 9;
-- CHECK: SELECT g.id FROM gene g JOIN (SELECT DISTINCT gene FROM role) d ON d.gene = g.id WHERE g.name = 'a' LIMIT 9;
-- WHY: carried no filter: without a total order, the plan decides which rows its limit keeps; say -allow=ties
SELECT g.id FROM gene g JOIN (SELECT gene, sum(score) AS s FROM paper GROUP BY gene) d ON d.gene = g.id WHERE g.name = 'a';
-- CHECK: SELECT g.id FROM gene g JOIN (SELECT gene, sum(score) AS s FROM paper GROUP BY gene) d ON d.gene = g.id WHERE g.name = 'a';
-- WHY: carried no filter: the order in which its rows are read decides its answer; say -allow=rounding
SELECT d.y FROM gene g JOIN (SELECT DISTINCT gene, abs(year) AS y FROM paper) d ON d.gene = g.id WHERE g.name = 'a';
-- CHECK: SELECT d.y FROM gene g JOIN (SELECT DISTINCT gene, abs(year) AS y FROM paper) d ON d.gene = g.id WHERE g.name = 'a';
-- WHY: carried no filter: this can fail
SELECT abs(d.year) FROM gene g JOIN (SELECT DISTINCT gene, year FROM paper) d ON d.gene = g.id WHERE g.name = 'a';
-- CHECK: {{.*}}paper WHERE paper.gene IN (SELECT{{.*}}
WITH idle AS (SELECT 1) SELECT g.id FROM gene g JOIN (SELECT DISTINCT gene FROM role) d ON d.gene = g.id WHERE g.name = 'a';
-- CHECK: WITH idle AS (SELECT 1) SELECT g.id FROM gene g JOIN (SELECT DISTINCT gene FROM role) d ON d.gene = g.id WHERE g.name = 'a';
-- WHY: carried no filter: nothing reads this CTE

-- SQLite's clock may move on during a statement, so this is not copied.
SELECT g.id FROM gene g JOIN (SELECT DISTINCT gene FROM role) d ON d.gene = g.id WHERE g.name > CAST(current_date AS TEXT);
-- CHECK: SELECT g.id FROM gene g JOIN (SELECT DISTINCT gene FROM role) d ON d.gene = g.id WHERE g.name > CAST(current_date AS TEXT);
