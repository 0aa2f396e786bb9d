-- With no filter from another pass, and links that may dangle.
--
-- DEFINE: %{flags} = %schema -pass=remove-redundancy -verify-each
-- RUN: qopt-opt %{flags} -meta=%partial -explain %s 2>%t.err | %check
-- RUN: grep -E ': (remark|warning): ' %t.err | FileCheck %s --check-prefix=WHY
-- RUN: qopt-run %{flags} -data=%partial -compare %s

SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.meta_id IN (3, 4) AND t.name = 'weight';
-- CHECK: SELECT p.id FROM prop p WHERE p.meta_id IN (3, 4) /* qopt: holds while the meta tables are unchanged */;
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.meta_id IN (1, 3) AND t.name = 'weight';
-- CHECK: SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.meta_id IN (1, 3) AND t.name = 'weight';
SELECT x.id FROM part x JOIN part_type t ON t.id = x.meta_id;
-- CHECK: SELECT x.id FROM part x JOIN part_type t ON t.id = x.meta_id;
-- WHY: kept the join with 't': no filter has taken over the rows that it drops
