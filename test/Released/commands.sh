#!/usr/bin/env bash
# Command lines of version 0.1.0. This runs in a copy of Inputs.
set -uo pipefail
failed=0

# gives STATUS PATTERN COMMAND...: the command exits so, and its output and
# diagnostics, as one line, match the pattern.
gives() {
  local output status
  output=$("${@:3}" 2>&1)
  status=$?
  if [ $status != "$1" ] || ! grep -Eq -e "$2" <<<"${output//$'\n'/ }"; then
    printf '%s\nerror: wanted status %s and /%s/, and got status %s from: %s\n' \
      "$output" "$1" "$2" $status "${*:3}" >&2
    failed=1
  fi
}

# finds ANSWER FILE: the XPath in FILE has that value in shop.xml.
finds() { gives 0 "^$1\$" xmllint --xpath "$(cat "$2")" shop.xml; }

for tool in qopt-opt qopt-meta qopt-run; do
  gives 0 'qopt version [0-9]' $tool --version
  gives 0 -meta $tool --help
  gives 1 no-such-option $tool -no-such-option
done

# Stored meta-levels describe what they did, and no more.
echo '<shop><typo/></shop>' >other.xml
sed 's/"jam"/"ham"/' shop.xml >ham.xml
for meta in inferred.xml from-dtd.xml written.xml shop.dtd shop.xsd; do
  gives 0 '' qopt-meta check -meta=$meta shop.xml
  gives 1 other.xml:1 qopt-meta check -meta=$meta other.xml
  gives 0 digraph qopt-meta draw -meta=$meta
  gives 0 '' qopt-opt -x xpath -pass=describe-prune -meta=$meta -always \
    -e 'count(//item/name)' -o out
  finds 3 out
done
for meta in inferred.xml written.xml; do
  gives 1 ham.xml:4 qopt-meta check -meta=$meta ham.xml
  gives 1 ham qopt-opt -x xpath -pass=detect-unsat -meta=$meta -Werror \
    -e '/shop/shelf/item[@kind="ham" or name="Red"]'
done
gives 0 '' qopt-meta check -meta=paper.xml -mu-attr=of linked.xml
gives 0 '' qopt-meta infer inferred.xml other.xml -values=none -o merged.xml
gives 0 '' qopt-meta check -meta=merged.xml shop.xml other.xml ham.xml
gives 0 meta-level qopt-meta infer shop.dtd -root=shop -assume-absent=extra
gives 0 meta-level qopt-meta infer shop.xml -ref-attr=near -id-attr=id
sed '1i <!DOCTYPE shop SYSTEM "shop.dtd">' shop.xml >typed.xml
gives 0 meta-level qopt-meta infer typed.xml -idrefs

# Stored schemas open whole.
gives 0 'Design.*assembly.*Vehicle.*bolts_hold_nothing' qopt-opt fleet.odl -emit=ir
gives 0 'title.*Sales Zone.*observed.*"game".*Near.*no_loop' \
  qopt-opt -x odl forms.odl -emit=ir
gives 0 only_cars_have_bodies qopt-opt cars.odl -emit=constraints
gives 0 'described by' qopt-meta infer cars.sql -target=sqlite
for schema in cars.odl inferred.odl; do
  gives 0 '' qopt-meta check -schema=$schema cars.sql
  gives 0 '' qopt-meta mine -schema=$schema cars.sql -o mined.odl
  gives 0 TRIGGER qopt-meta enforce -schema=$schema cars.sql
  gives 0 digraph qopt-meta draw -schema=$schema
done

# Each name of a pass.
shop=(-x xpath -meta=inferred.xml)
cars=(-schema=cars.odl -meta=cars.sql)
sql="SELECT p.value FROM prop p JOIN prop_type t ON t.id = p.meta_id
     WHERE t.name = 'color' ORDER BY p.id"
oql='select p.value from Part x, x.prop p where p.meta.name = "color"'
echo "$sql" >query.sql
echo "$oql" >query.oql
for pass in reachability path-cost match-views detect-described m-lift chase \
  detect-unsat introduce-restrictions restrict-recursion prune-automaton \
  remove-redundancy tune-for-target; do
  gives 0 "IR after $pass .* ms +$pass" qopt-opt "${shop[@]}" -pass=$pass -always \
    -print-after-all -time-passes -verify-each -e 'count(//name | //x)' -o out
  finds 4 out
  gives 0 'red blue' qopt-run "${cars[@]}" -data=cars.sql -pass=$pass -always query.sql
done

# The options of qopt-opt.
shop+=(-pass=describe-prune)
cars+=(-pass=describe-prune)
gives 0 '^a \[ b \]$' qopt-opt --x=xpath -e 'a [ b ]'
gives 1 '<query>:1:3: error' qopt-opt -x xpath -e 'a['
gives 0 '<query>:1:3: warning' qopt-opt "${shop[@]}" -e //typo -emit=none
gives 0 remark qopt-opt "${shop[@]}" -e //typo -explain -remarks=remarks.json
gives 0 '"name": ?"never-matches"' cat remarks.json
gives 0 '"pass": ?"detect-unsat"' cat remarks.json
gives 1 error qopt-opt "${shop[@]}" -e //typo -Werror -remarks=remarks.sarif
gives 0 '"ruleId": ?"never-matches"' cat remarks.sarif
gives 0 '<stdin>:2:3: warning' qopt-opt "${shop[@]}" -each-line - <<<$'//name\n//typo'
gives 0 '<stdin>:3:3: warning' qopt-opt "${shop[@]}" -split-input-file \
  <<<$'//name\n// -----\n//typo'
gives 0 '' qopt-opt "${shop[@]}" -verify-diagnostics -emit=none \
  -e '//typo (: expected-warning {{typo}} :)'
gives 0 Step qopt-opt "${shop[@]}" -emit=ir -e //name
gives 1 item qopt-opt "${shop[@]}" -context=//staff -Werror -e item
gives 0 '' qopt-opt "${shop[@]}" -ns q=urn:p -Werror -e //q:price
for flags in -target={libxml2,pugixml,saxon,xalan} -variant=3 \
  "-tune=shop.xml -tune-time=10"; do
  # shellcheck disable=SC2086
  gives 0 '' qopt-opt "${shop[@]}" $flags -e 'count(//item[name])' -o out
  finds 3 out
done
gives 1 extra qopt-opt -x xpath -meta=shop.dtd -root=shop -assume-absent=extra \
  -pass=detect-unsat -Werror -e //extra

gives 0 '' qopt-opt -x rpq -meta=inferred.xml -pass=describe-prune -emit=xpath \
  -e 'staff*.name' -o out
finds '<name>Ada</name>' out
gives 0 digraph qopt-opt -x rpq -meta=inferred.xml -emit=dot -e 'shelf.box*'
gives 0 'of ?= ?"m1"' qopt-opt -x rpq -meta=paper.xml -mu-attr=of \
  -pass=describe-prune -e 'part[category="car"]'

gives 0 '' qopt-opt "${shop[@]:2}" -x xslt sheet.xsl -o fast/
gives 0 '^Green;Black;$' xsltproc --nonet fast/sheet.xsl shop.xml
gives 0 '' qopt-opt "${shop[@]:2}" sheet.xsl -o fast.xsl
gives 0 '^Green;Black;$' xsltproc --nonet fast.xsl shop.xml
gives 1 'rules.sch:2:27: error' qopt-opt -x schematron -meta=shop.dtd \
  -assume-absent=extra -emit=none -Werror rules.sch

for target in sqlite postgres duckdb spark; do
  gives 0 SELECT qopt-opt -schema=cars.odl -pass=describe-prune -target=$target query.sql
done
for flags in -bind={literal,live} -trust-observed -meta-timeout=60000 \
  "-tune=cars.sql -tune-time=10"; do
  # shellcheck disable=SC2086
  gives 0 '' qopt-opt "${cars[@]}" -x sql -always $flags query.sql -o out.sql
  gives 0 'red blue' qopt-run -data=cars.sql -pass= out.sql
done
gives 0 '' qopt-opt "${cars[@]}" -emit=sql query.oql -o out.sql
gives 0 'red blue|blue red' qopt-run -data=cars.sql -pass= out.sql
for emit in query description conjunctive constraints; do
  gives 0 'Part|Prop' qopt-opt "${cars[@]}" -x oql -emit=$emit -e "$oql"
done

# The options of qopt-run.
gives 0 '<name>Plum</name>' qopt-run -x xpath -data=shop.xml -param k=jam \
  -e '//item[@kind=$k]/name'
gives 0 'same answer' qopt-run "${shop[@]}" -data=shop.xml -compare -repeat=1 -e //name
gives 0 Black qopt-run -x rpq -data=shop.xml -ref-attr=near -id-attr=id -e shelf.shelf
gives 0 Black qopt-run -x rpq -data=typed.xml -idrefs -e shelf.shelf
gives 0 'red blue|blue red' qopt-run -schema=cars.odl -data=cars.sql query.oql
gives 0 '^name M1$' qopt-run -x sql -data=cars.sql -param 1 \
  -e 'SELECT name FROM part_type WHERE id = ?'
echo "SELECT 'green' AS value" >wrong.sql
gives 1 '' qopt-run "${cars[@]}" -data=cars.sql -compare -with=wrong.sql query.sql
gives 0 'same answer' qopt-run "${cars[@]}" -data=cars.sql -compare \
  -with=query.sql query.sql

# A plugin, and a qopt-opt of the host's own.
plugin=(-load-pass-plugin=build/Plugin.so -x xpath -meta=inferred.xml)
for pass in rename prune-xpath 'rename<2>' mine; do
  gives 0 '' qopt-opt "${plugin[@]}" "-pass=$pass" -e 'count(//old)' -o out
  finds 4 out
done
gives 0 '; steps 2 steps' qopt-opt "${plugin[@]}" -pass=steps -emit=ir -e a/b
gives 0 Ada qopt-run "${plugin[@]}" -pass=mine -data=shop.xml -e //staff/old
gives 0 '<query>:1:3: warning' build/host "${shop[@]}" -e //typo
exit $failed
