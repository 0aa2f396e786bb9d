-- PostgreSQL folds names to lower case, unless they are quoted. With no
-- database, the tables are those that the schema names.
--
-- DEFINE: %{flags} = %schema -pass=describe-prune -target=postgres -verify-each
-- RUN: qopt-opt %{flags} -explain %s 2>%t.err | %check

SELECT X.id FROM PART x JOIN "part_type" T ON t.ID = "x".meta_id WHERE t.category IS NULL AND t.category = 'car' AND x.id::text <> $1;
-- CHECK: SELECT X.id FROM PART x JOIN "part_type" T ON t.ID = "x".meta_id WHERE t.category IS NULL AND t.category = 'car' AND x.id::text <> $1;
SELECT x.id FROM "PART" x JOIN "Part_Type" t ON t.id = x.meta_id WHERE t.category IS NULL AND t.category = 'car';
-- CHECK: SELECT x.id FROM "PART" x JOIN "Part_Type" t ON t.id = x.meta_id WHERE t.category IS NULL AND t.category = 'car';
