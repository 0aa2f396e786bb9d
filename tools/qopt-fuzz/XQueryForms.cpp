//===- XQueryForms.cpp - What random XQuery is made of --------------------===//
//
// XQueryMaker.h explains the holes. A form that stands twice comes more often.
//
//===----------------------------------------------------------------------===//

#include "XQueryMaker.h"

using namespace qopt;

static const char *const NodeForms[] = {
    "for %F%T return %N",
    "for %F%T return %N",
    "for %F, %F%T return %N",
    "let %L%T return %N",
    "let %L%T return %N",
    "let %L for %B `allowing empty ~at $i ~as node() `in %u%T return %N",
    ("let %L for `tumbling~sliding` window %B in %u start %B `~at $i `when "
     "`true()~%C` `~only `end `~previous ~next `%B when %C return %N"),
    "if (%C) then %N else `%U~%U~()`",
    "if (%C) then () else %N",
    "(%N, %U)`%S~%S~[1]~[last()]~[2]%S`",
    "(%N, %X)%S",
    "%X%S",
    "%N ! %>%N",
    "%N/%>(%P`|~, ~ union ~ except `%U)`~%S`",
    "(%N `union~|~except~intersect` %U)`~%S`",
    "let %L return (%v//* `except~intersect` %N)`~%S`",
    "(%N `except~intersect~union` (%X, %U))%S",
    "((%X, %N) `except~intersect` %U)%S",
    "%N[%>%C]`~~%S~[1]`",
    "%N[%>%C]`~~%S~[1]`",
    ("%N[%>`position() = (1, 3)~position() lt 3~if (%C) then 1 else 2~"
     "(%P, .)[1]/count(*)~let $i := position() return $i = 2~position#0() = 1~"
     "head((count(%P), 1))~%P ! 1 => head()`]"),
    ("%N`/~//~/self::~/ancestor-or-self::``element()~element(*)~node()~"
     "element(*, xs:untyped)~element(%E, xs:anyType)~document-node()~"
     "document-node(element(%E))~*:%E~Q{urn:p}*~Q{}*~text()``~%S`"),
    ("%N`/~//``attribute()~attribute(k)~@*:k~@Q{}v~attribute::attribute(a)~"
     "attribute(*, xs:untypedAtomic)~@k/self::attribute(k)``~/..%S`"),
    "`head~tail~reverse~innermost~outermost~one-or-more~unordered`(%N)%S",
    ("(%N => `reverse()~subsequence(2)~subsequence(1, 2)~remove(1)~"
     "insert-before(2, %U)~insert-before(1, %X)~head() => exactly-one()~"
     "sort((), function($x) { name($x) })`)`~%S`"),
    "filter(%N, function(%B) { boolean(%C) })`~%S`",
    "for-each(%N, function(%B) { %N })`~%S`",
    "fold-left(%N, (), function($all, %B) { $all, %N })",
    "`%N~%X~(%N, %X)`/`root()~root(.)`//`%E~*:%E~@k`",
    "(%N treat as `node()*~item()*~element()*`)%S",
    "try { %N } catch * { %U }",
    ("try { %N[%>`xs:integer(%.) > 1~%. = 1~%. eq 'x'~exactly-one(%P)`]`~%S` } "
     "catch * { `%U~%X` }"),
    ("for %F return typeswitch (%v) case %B as `element(%E)~element()~"
     "attribute()~text() | comment()` return %N%- default `~%B `return %U"),
    ("typeswitch (%N) case `empty-sequence()~element()~element()+~"
     "attribute()*` return %N default %B return %U"),
    ("switch (%A) case `'x'~0~'a'` return %N case %A return %U "
     "default return %U"),
    "`ordered~ordered~unordered` { %N }%S",
    "map { 'a': %N, 'b': %U }`?a~('b')~?b``~%S`",
    "`[%N, %U]?*~[%N, %U](2)~array { %N }?*~array:flatten([%N, [%X]])`%S",
    "<e xmlns='%D'>{ %N/self::* }</e>/*",
    "%R%S"};

/// These have what the meta-level rules out, under the names that it knows.
static const char *const ForeignForms[] = {
    "doc('other.xml')`~/*~//*`",
    "<e k='x'><d v='1'><c a='2'>x</c><b><a k='2'/></b></d></e>",
    ("document { <a k='y' v='2'><b a='x'><c k='1'><d>x</d><e v='x'>1</e></c>"
     "<a/></b><p:a p:k='x'/></a> }`~/*~//*`"),
    "element %E { attribute k { %A }, element %E { %P/self::* } }",
    "document { element %E { %P/self::* } }"};

static const char *const ClauseForms[] = {
    "where %C",
    "where %C",
    "where %K %O %Q",
    "let %L",
    "for %F",
    "count $i",
    "stable order by `string((%K)[1])~%A``~ descending~ empty greatest`",
    "group by $g := `string((%K)[1])~count(%P)~(%K)[1]` stable order by $g"};

static const char *const ConditionForms[] = {
    "%N",
    "`exists~empty~not~boolean`(%N)",
    "`exists~empty~not~boolean`(%N)",
    "%N `=~=~!=~<` `%Q~%Q~(%Q, %Q)~%N`",
    "`%K~%K~(%P)[1]` `eq~eq~ne~lt~=` %Q",
    "`empty~exists~not`(`%K~(%P)[1]` `eq~ne` %Q)",
    "(`some~every` %F satisfies %C)",
    "(`some~every` %F satisfies %K %O `%k~%Q`)",
    "(%C `and~or` %C)",
    "not(%C)",
    "(if (%C) then %C else %C)",
    "count(%N) `eq~gt~=~ne` `0~1~2`",
    ("%N instance of `element()*~element()~node()+~empty-sequence()~"
     "attribute()?~element(%E)*`"),
    "(%N)[1] `is~<<~>>` (%N)[last()]",
    "(%K)[1] castable as xs:`integer~double~boolean?`",
    "`name~local-name`((%P)[1]) `eq~ne~=` `'%E'~'A'`",
    "`contains~starts-with~ends-with`((%K)[1], `'x'~'X'~''`)",
    "deep-equal(%N, %N)",
    "(try { %K `= 1~> 1~eq 'x'` } catch * { `true()~false()` })"};

static const char *const AtomForms[] = {
    "count(%N)",
    "`string~name~local-name~number~normalize-space`((%N)[1])",
    "string-join(%N`~ ! name()~/string()`, '-')",
    "(%P)[1] || '-' || (%K)[1]",
    "boolean(%C)",
    "if (%C) then 'x' else 'y'",
    "try { (%K)[1] cast as xs:`integer~double?~string` } catch * { 0 }",
    ("try { `sum~max~xs:integer~exactly-one~zero-or-one`(%N) => count() } "
     "catch * { -1 }"),
    "%N => `count()~distinct-values() => count()~empty()`"};

static const char *const ValueForms[] = {
    "%N, %A",
    "%A, %V",
    "for %F%T return `%V~%A~(%v, %A)`",
    "let %L%T return %V",
    "%N ! %>`%A~(%., position(), last())~(%C)`",
    "%N/%>`%A~name()~string()~(%. eq 'x')`",
    "if (%C) then %V else %V",
    ("<r n='{ count(%N) }'`~ xmlns='%D'~ xmlns:p='urn:u'`>{ %A }<s>{ %N ! "
     "(if (self::attribute()) then string() else .) }</s></r>"),
    "data(%N), [%C]?1",
    ("map:merge(for %F return map { string((%K)[1]): %A }) ! (for $k in "
     "sort(map:keys(.)) return ($k, .($k)))"),
    "array { %N } => array:for-each(function(%B) { %A }) => array:flatten()",
    "try { %V } catch * { 'caught' }",
    "%J"};

static const char *const JoinForms[] = {
    "for %F, %F where %K %O %k%T return `(%u, %v)~%N~%V`",
    ("for %F for %B in $d//* where `%K %O %k~%k %O %K``~ and %C~ or %C` return "
     "(%u, %v)"),
    ("for %F for %B `~at $i ~allowing empty `in $d//*`~[@*]` where %K %O %k "
     "`~count $c `return `%v~count(%v)~name(%v)`"),
    ("for %F return `$d//*~$d//*~%P~(%P, %U)`[%>`%. %O %K~%K %O %.`]"
     "`~~[1]~[last()]~%S`"),
    "for %F return count($d//`*~%E`[%>%. %O %K`~ and %C`])",
    ("for %F let $m := (for %B in $d//* where %K %O %k return %v) return "
     "<r>{ count($m), $m ! name() }</r>"),
    "for %F where `some~every` %B in $d//* satisfies %K %O %k return %u",
    "for %F return $d//*[@* = `namespace-uri~name~string`(%u)]",
    "let %L for %F return %u[%>%. %O %K]",
    ("for %F, %B in $d//* where `number~string~upper-case`((%K)[1]) %O "
     "`number((%k)[1])~string((%k)[1])~count(%u/*)` return (%u, %v)"),
    ("for $i in `(1, 2, 10)~('x', '2', 'X')~(2.0, 1e1)` return "
     "`$d//*~%P`[%>`%.~number((%.)[1])` %O $i]"),
    "for %F return (count(`$d//%E~%X//*`), $d//%E[1] is %v, %A)",
    "%N[%>%. %O `$d//@*~$d//%E/@k~%P`]"};

static const char *const JoinOperators[] = {"=", "=",  "=",  "=", "=",
                                            "=", "eq", "!=", "<"};

/// SELF is the function's name. Each recursion ends, since the document does.
static const char *const FunctionForms[] = {
    "declare function SELF(%B) { %N }",
    "declare function SELF(%B) { %N }",
    ("declare `~%%private `function SELF(%B as `node()*~item()*`) as "
     "`node()*~item()*` { %N }"),
    ("declare function SELF(%B) { if (%v) then (SELF(%v/`*~..~%E`), %P) else "
     "() }"),
    "declare function SELF(%B) { if (%v/*) then SELF(%v/*) else %P }",
    "declare function SELF(%B) { %P, %X }"};

static const char *const SettingForms[] = {
    "declare default element namespace '%D'",
    "declare default element namespace '%D'",
    ("declare default collation 'http://www.w3.org/2005/xpath-functions/"
     "collation/html-ascii-case-insensitive'"),
    "declare namespace `p = 'urn:u'~u = 'urn:u'~q = 'urn:p'`",
    ("xquery version '3.1'; declare `boundary-space preserve~ordering ordered~"
     "default order empty least~construction strip`")};

ArrayRef<const char *> qopt::getXQueryForms(char Hole) {
  static const std::map<char, ArrayRef<const char *>> Forms = {
      {'N', NodeForms},      {'X', ForeignForms},  {'T', ClauseForms},
      {'C', ConditionForms}, {'A', AtomForms},     {'V', ValueForms},
      {'J', JoinForms},      {'O', JoinOperators}, {'f', FunctionForms},
      {'^', SettingForms}};
  return Forms.at(Hole);
}
