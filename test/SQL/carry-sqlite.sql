-- Views, affinities, names and placeholders, for the filters that are carried.
--
-- DEFINE: %{flags} = -pass=describe-prune -always -verify-each
-- RUN: %load-sqlite %t.db %genes %S/Inputs/genes-sqlite.sql
-- RUN: qopt-opt %{flags} -meta=%t.db -explain %s 2>%t.err | %check
-- RUN: grep -E ': (remark|warning): ' %t.err | FileCheck %s --check-prefix=WHY
--
-- A limit that may keep any of the rows that tie is not copied.
-- RUN: qopt-opt %{flags} -meta=%t.db -allow=ties -x sql -e "SELECT d.gene FROM (SELECT id FROM gene WHERE size > 1 ORDER BY name LIMIT 1) g LEFT JOIN (SELECT DISTINCT gene FROM role) d ON d.gene = g.id" | grep -F 'WHERE k.size > 1)) d'
--
-- RUN: qopt-run %{flags} -data=%t.db -compare -repeat=1 -bind=live -param=a -param=2001 %s

-- A view is spelled out under its name, on one line, only if it gets a filter.
SELECT terms.term FROM gene g LEFT JOIN terms ON terms.gene = g.id WHERE g.name = "a";
-- CHECK: SELECT terms.term FROM gene g LEFT JOIN (/* qopt: a copy of the view */ SELECT gene, term, 'role' AS kind FROM role WHERE role.gene IN (SELECT k.id FROM gene k WHERE k.name = 'a') UNION SELECT gene, term, 'place' FROM place WHERE place.gene IN (SELECT k.id FROM gene k WHERE k.name = 'a')) AS terms ON terms.gene = g.id WHERE g.name = "a";
-- WHY: <view terms>:1:40: remark: carried keys to 'role'
SELECT t.term FROM terms t WHERE t.term IS NULL;
-- CHECK: SELECT t.term FROM terms t WHERE t.term IS NULL;
SELECT count(*) FROM terms WHERE kind = 'place';
-- CHECK: {{.*}}FROM role WHERE 1 = 0 UNION SELECT gene, term, 'place' FROM place) AS terms{{.*}}
SELECT count(*) FROM terms WHERE kind <> 'role' OR kind = 'role';
-- CHECK: SELECT count(*) FROM terms WHERE kind <> 'role' OR kind = 'role';

-- Its columns keep their names.
SELECT * FROM renamed WHERE g = 1;
-- CHECK: {{.*}}*/ WITH renamed(g, t) AS (SELECT * FROM (SELECT gene, term FROM role WHERE role.gene = 1 UNION{{.*}}
SELECT * FROM shouted WHERE gene = 1;
-- CHECK: {{.*}}*/ WITH shouted(gene) AS (SELECT GENE FROM role WHERE{{.*}}

-- With a list of columns, a union has the collations of its last branch. A copy would not.
SELECT v.t = 'X' AS x FROM gene g LEFT JOIN listed v ON v.g = g.id WHERE g.name = 'a';
-- CHECK: SELECT v.t = 'X' AS x FROM gene g LEFT JOIN listed v ON v.g = g.id WHERE g.name = 'a';

-- It stays where its text would mean something else, or its name is needed.
WITH place AS (SELECT 1 AS gene, 'q' AS term) SELECT * FROM terms, place WHERE terms.gene = 1;
-- CHECK: WITH place AS (SELECT 1 AS gene, 'q' AS term) SELECT * FROM terms, place WHERE terms.gene = 1;
SELECT main.terms.term FROM terms WHERE gene = 1;
-- CHECK: SELECT main.terms.term FROM terms WHERE gene = 1;
SELECT id FROM gene WHERE EXISTS (SELECT 1 FROM quoted WHERE gene = 1 AND word = 'name');
-- CHECK: SELECT id FROM gene WHERE EXISTS (SELECT 1 FROM quoted WHERE gene = 1 AND word = 'name');
SELECT (SELECT count(*) FROM terms WHERE gene = 1);
-- CHECK: SELECT (SELECT count(*) FROM terms WHERE gene = 1);

-- No CTE captures the table that keys come from.
WITH gene AS (SELECT 2 AS id) SELECT d.gene FROM gene c, main.gene g JOIN (SELECT DISTINCT gene FROM role) d ON d.gene = g.id WHERE g.name = 'a';
-- CHECK: {{.*}}role.gene IN (SELECT k.id FROM main.gene k WHERE{{.*}}
-- Nor does a column capture a string, or TRUE.
SELECT * FROM (SELECT term FROM role UNION SELECT name FROM gene) u WHERE term = "name";
-- CHECK: {{.*}}FROM gene WHERE gene.name = 'name') u{{.*}}
SELECT d.gene FROM gene g JOIN (SELECT DISTINCT gene FROM role) d ON d.gene = g.id WHERE g.size IS TRUE;
-- CHECK: SELECT d.gene FROM gene g JOIN (SELECT DISTINCT gene FROM role) d ON d.gene = g.id WHERE g.size IS TRUE;
-- A reader that is no table counts too.
WITH n AS (SELECT DISTINCT gene FROM role) SELECT 2 IN n AS b FROM n WHERE gene IN (1, 3) UNION ALL SELECT 1 FROM n WHERE gene = 1;
-- CHECK: WITH n AS (SELECT DISTINCT gene FROM role) SELECT 2 IN n AS b FROM n WHERE gene IN (1, 3) UNION ALL SELECT 1 FROM n WHERE gene = 1;

-- The join takes '01' for 1, and a copy of the condition would not.
SELECT d.gene FROM gene g JOIN (SELECT DISTINCT gene FROM label) d ON d.gene = g.id WHERE g.id IN (1, 2);
-- CHECK: SELECT d.gene FROM gene g JOIN (SELECT DISTINCT gene FROM label) d ON d.gene = g.id WHERE g.id IN (1, 2);
SELECT * FROM (SELECT gene FROM role UNION SELECT gene FROM label) u WHERE gene = 1;
-- CHECK: SELECT * FROM (SELECT gene FROM role UNION SELECT gene FROM label) u WHERE gene = 1;
SELECT * FROM (SELECT year, gene FROM paper UNION SELECT term, gene FROM role) u WHERE gene = 1;
-- CHECK: SELECT * FROM (SELECT year, gene FROM paper UNION SELECT term, gene FROM role) u WHERE gene = 1;
-- WHY: carried no filter: the plan decides which affinity a column of this has
-- The first branch decides that 'X' is 'x' here.
SELECT count(*) FROM gene g LEFT JOIN (SELECT word, size FROM label, gene UNION ALL SELECT term, gene FROM role) u ON u.size = g.id AND u.word = 'X';
-- CHECK: SELECT count(*) FROM gene g LEFT JOIN (SELECT word, size FROM label, gene UNION ALL SELECT term, gene FROM role) u ON u.size = g.id AND u.word = 'X';
-- The join takes 'X' for 'x', and GLOB does not.
SELECT count(*) FROM label a JOIN label b ON a.word = b.word WHERE a.word GLOB 'x';
-- CHECK: {{.*}}WHERE b.word IN (SELECT k.word FROM label k WHERE k.word GLOB 'x') AND{{.*}}

-- A `?` that is repeated gets a number, and so do the others.
SELECT n.c FROM gene g JOIN (SELECT gene, count(*) AS c FROM paper GROUP BY gene) n ON n.gene = g.id WHERE g.name = ? AND n.c < ?;
-- CHECK: {{.*}}WHERE k.name = ?1) GROUP BY gene) n ON n.gene = g.id WHERE g.name = ?1 AND n.c < ?2{{.*}}
SELECT ?, n.c FROM gene g JOIN (SELECT gene, count(*) AS c FROM paper GROUP BY gene) n ON n.gene = g.id WHERE g.size < ?;
-- CHECK: SELECT ?, n.c FROM gene g JOIN (SELECT gene, count(*) AS c FROM paper GROUP BY gene) n ON n.gene = g.id WHERE g.size < ?;
-- WHY: carried no condition with this placeholder, which cannot be repeated
-- A name is repeated, unless that would change which value comes first.
SELECT n.c FROM gene g JOIN (SELECT gene, count(*) AS c FROM paper GROUP BY gene) n ON n.gene = g.id WHERE g.name = :name AND n.c < :most;
-- CHECK: {{.*}}WHERE k.name = :name) GROUP BY{{.*}}
SELECT n.c FROM gene g JOIN (SELECT gene, count(*) AS c FROM paper GROUP BY gene) n ON n.gene = g.id WHERE n.c < :most AND g.size < :size;
-- CHECK: SELECT n.c FROM gene g JOIN (SELECT gene, count(*) AS c FROM paper GROUP BY gene) n ON n.gene = g.id WHERE n.c < :most AND g.size < :size;
-- WHY: kept the original: a driver would find other placeholders
