-- A bind parameter is an unknown value, and is never dropped, copied or moved.
--
-- DEFINE: %{flags} = %schema -pass=describe-prune -always -verify-each
-- RUN: qopt-opt %{flags} -meta=%total -explain %s 2>%t.err | %check
-- RUN: grep -E ': (remark|warning): ' %t.err | FileCheck %s --check-prefix=WHY

SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = ?;
-- CHECK: SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = ?;
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color' AND p.value IN (?, ?2, :v, @v, $v);
-- CHECK: SELECT p.id FROM prop p WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */ AND p.value IN (?, ?2, :v, @v, $v);
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id AND p.value = ? WHERE t.name = 'color' AND p.id > ?;
-- CHECK: SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id AND p.value = ? WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */ AND t.name = 'color' AND p.id > ?;
-- WHY: kept the join with 't': a bind parameter would have to move
SELECT ? FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'colour' AND p.value = ?;
-- CHECK: SELECT ? FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE 1 = 0 /* qopt: holds while the meta tables are unchanged */ AND t.name = 'colour' AND p.value = ?;

-- A driver that takes %s turns %% into %, so this string is not what it seems.
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color' AND p.value = %(value)s;
-- CHECK: SELECT p.id FROM prop p WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */ AND p.value = %(value)s;
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = '100%%' AND p.value = %s;
-- CHECK: SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = '100%%' AND p.value = %s;

-- Such a driver fills a placeholder in a string or a comment too.
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id AND p.value = 'a%s' WHERE t.name = 'color' AND p.id > %s;
-- CHECK: SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id AND p.value = 'a%s' WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */ AND t.name = 'color' AND p.id > %s;
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color' /* AND p.id = %s */ AND p.id > %s;
-- CHECK: SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color' /* AND p.id = %s */ AND p.id > %s;
-- WHY: left the statement alone: a driver may fill in this placeholder
