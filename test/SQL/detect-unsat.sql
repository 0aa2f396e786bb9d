-- Blocks that cannot match are emptied, each beside one that can.
--
-- DEFINE: %{flags} = %schema -pass=detect-unsat -verify-each
-- RUN: qopt-opt %{flags} -meta=%total -explain %s 2>%t.err | %check
-- RUN: grep -E ': (remark|warning): ' %t.err | FileCheck %s --check-prefix=WHY
-- RUN: qopt-run %{flags} -data=%total -compare %s

-- No such meta-object. The count still gives its row.
SELECT count(*) FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'colour';
-- CHECK: SELECT count(*) FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE 1 = 0 /* qopt: holds while the meta tables are unchanged */ AND t.name = 'colour';
-- WHY: the query can never match: nothing on the meta-level meets this condition; did you mean 'color'?
SELECT count(*) FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color';
-- CHECK: SELECT count(*) FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color';

-- No such pair of meta-objects; and no such chain of them.
SELECT x.id FROM part x JOIN prop p ON p.part_id = x.id JOIN prop_type t ON t.id = p.meta_id JOIN part_type u ON u.id = x.meta_id WHERE u.category = 'engine' AND t.name = 'boost';
-- CHECK: SELECT x.id FROM part x JOIN prop p ON p.part_id = x.id JOIN prop_type t ON t.id = p.meta_id JOIN part_type u ON u.id = x.meta_id WHERE 1 = 0 /* qopt: holds while the meta tables are unchanged */ AND u.category = 'engine' AND t.name = 'boost';
-- WHY: meets this condition together with the others
SELECT x.id FROM part x JOIN prop p ON p.part_id = x.id JOIN prop_type t ON t.id = p.meta_id JOIN part_type u ON u.id = x.meta_id WHERE u.category = 'turbo' AND t.name = 'boost';
-- CHECK: SELECT x.id FROM part x JOIN prop p ON p.part_id = x.id JOIN prop_type t ON t.id = p.meta_id JOIN part_type u ON u.id = x.meta_id WHERE u.category = 'turbo' AND t.name = 'boost';
SELECT a.id FROM part a, part b, part c, part d WHERE b.parent_id = a.id AND c.parent_id = b.id AND d.parent_id = c.id;
-- CHECK: SELECT a.id FROM part a, part b, part c, part d WHERE 1 = 0 /* qopt: holds while the meta tables are unchanged */ AND b.parent_id = a.id AND c.parent_id = b.id AND d.parent_id = c.id;
-- WHY: the meta-level allows no such joins
SELECT a.id FROM part a, part b, part c WHERE b.parent_id = a.id AND c.parent_id = b.id;
-- CHECK: SELECT a.id FROM part a, part b, part c WHERE b.parent_id = a.id AND c.parent_id = b.id;

-- A constraint shows it for any state of the meta tables.
SELECT x.id FROM part x JOIN prop p ON p.part_id = x.id JOIN prop_type t ON t.id = p.meta_id JOIN part_type u ON u.id = x.meta_id WHERE u.category = 'engine' AND t.name = 'color';
-- CHECK: SELECT x.id FROM part x JOIN prop p ON p.part_id = x.id JOIN prop_type t ON t.id = p.meta_id JOIN part_type u ON u.id = x.meta_id WHERE 1 = 0 AND u.category = 'engine' AND t.name = 'color';
-- WHY: only_bodies_have_color

-- One branch of a union; an OR keeps its place.
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'x' OR t.name = 'y' UNION SELECT id FROM part;
-- CHECK: SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE 1 = 0 /* qopt: holds while the meta tables are unchanged */ AND (t.name = 'x' OR t.name = 'y') UNION SELECT id FROM part;
-- WHY: this part of the query can never match
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'x' OR p.value = 'red';
-- CHECK: SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'x' OR p.value = 'red';

-- Under EXISTS the whole query is empty. Under NOT EXISTS, on the right of
-- EXCEPT and on the optional side of a join, only the inside is.
SELECT x.id FROM part x WHERE EXISTS (SELECT 1 FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.part_id = x.id AND t.name = 'x');
-- CHECK: SELECT x.id FROM part x WHERE 1 = 0 /* qopt: holds while the meta tables are unchanged */ AND EXISTS (SELECT 1 FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.part_id = x.id AND t.name = 'x');
SELECT x.id FROM part x WHERE NOT EXISTS (SELECT 1 FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.part_id = x.id AND t.name = 'x');
-- CHECK: SELECT x.id FROM part x WHERE NOT EXISTS (SELECT 1 FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE 1 = 0 /* qopt: holds while the meta tables are unchanged */ AND p.part_id = x.id AND t.name = 'x');
SELECT id FROM part EXCEPT SELECT p.part_id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'x';
-- CHECK: SELECT id FROM part EXCEPT SELECT p.part_id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE 1 = 0 /* qopt: holds while the meta tables are unchanged */ AND t.name = 'x';
SELECT p.id, t.name FROM prop p LEFT JOIN prop_type t ON t.id = p.meta_id AND t.name = 'x';
-- CHECK: SELECT p.id, t.name FROM prop p LEFT JOIN prop_type t ON 1 = 0 /* qopt: holds while the meta tables are unchanged */ AND t.id = p.meta_id AND t.name = 'x';
-- WHY: this outer join can never match

-- An aggregate has a row whatever it reads.
SELECT x.id FROM part x WHERE EXISTS (SELECT count(*) FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.part_id = x.id AND t.name = 'x');
-- CHECK: SELECT x.id FROM part x WHERE EXISTS (SELECT count(*) FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE 1 = 0 /* qopt: holds while the meta tables are unchanged */ AND p.part_id = x.id AND t.name = 'x');

-- The outer block's facts reach into an EXISTS: no car has a boost.
SELECT x.id FROM part x JOIN part_type t ON t.id = x.meta_id WHERE t.category = 'car' AND NOT EXISTS (SELECT 1 FROM prop p WHERE p.part_id = x.id AND p.meta_id = 2);
-- CHECK: SELECT x.id FROM part x JOIN part_type t ON t.id = x.meta_id WHERE t.category = 'car' AND NOT EXISTS (SELECT 1 FROM prop p WHERE 1 = 0 /* qopt: holds while the meta tables are unchanged */ AND p.part_id = x.id AND p.meta_id = 2);
