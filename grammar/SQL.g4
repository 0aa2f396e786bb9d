// Queries in the SQL of SQLite, PostgreSQL, DuckDB and Spark.
//
// The grammar takes the union of the dialects; the engine judges what is valid.
// The dialects rank their operators differently, so a run of operators stays a
// flat list. Only OR, AND, NOT and "comparison or not" are given a structure,
// and on those they all agree. The lexer sees lower case.

grammar SQL;

@lexer::members {
/// [name] is a quoted name, not a subscript.
bool BracketsQuote = false;
/// A backslash escapes the next character of any string.
bool BackslashEscapes = false;
bool CommentsNest = false;
bool DollarsQuote = false;

void skipBlockComment() {
  for (unsigned Depth = 1; Depth && _input->LA(1) != Token::EOF;) {
    size_t First = _input->LA(1), Second = _input->LA(2);
    bool Closes = First == '*' && Second == '/';
    bool Opens = CommentsNest && First == '/' && Second == '*';
    if (Opens || Closes)
      _input->consume();
    _input->consume();
    Depth += int(Opens) - int(Closes);
  }
}

void finishDollarString() {
  auto Text = [&](size_t From, size_t Size) {
    return _input->getText(antlr4::misc::Interval(From, From + Size - 1));
  };
  size_t Size = _input->index() - tokenStartCharIndex;
  std::string Tag = Text(tokenStartCharIndex, Size);
  while (_input->LA(1) != Token::EOF) {
    if (_input->LA(1) == '$' && Text(_input->index(), Size) == Tag)
      return _input->seek(_input->index() + Size);
    _input->consume();
  }
}

using Token = antlr4::Token;
}

statement : query EOF ;

query : withClause? term (setOperator term)* orderClause? limitClause* lock* ;
withClause : WITH RECURSIVE? definition (',' definition)* ;
definition
  : name nameList? AS (NOT? MATERIALIZED)? '(' query ')' searchOrCycle*
  ;
searchOrCycle
  : SEARCH name FIRST BY name (',' name)* SET name
  | CYCLE name (',' name)* SET name (TO operand DEFAULT operand)? USING name
  ;
setOperator
  : (UNION | INTERSECT | EXCEPT) (ALL | DISTINCT)? (BY name)?
  ;
term : select | VALUES expr (',' expr)* | '(' query ')' ;

select
  : SELECT (ALL | DISTINCT (ON '(' exprList ')')?)? output (',' output)* ','?
    fromClause? whereClause? groupClause? havingClause? windowClause?
    qualifyClause?
  ;
output : star | expr alias? ;
star : (name '.')* '*' starModifier* ;
starModifier
  : EXCLUDE (name | '(' exprList ')')
  | REPLACE '(' expr AS name (',' expr AS name)* ')'
  ;
alias : AS (anyName | STRING) | bareName ;

fromClause : FROM sources ;
sources : source joined* ;
joined : (',' | joinOperator) source (onClause | USING nameList)? ;
joinOperator
  : NATURAL? (ASOF | POSITIONAL)? (INNER | CROSS | (LEFT | RIGHT | FULL) OUTER?)?
    (SEMI | ANTI)? JOIN
  ;
onClause : ON expr ;
source
  : LATERAL? (ONLY? tableName arguments? | STRING | '(' query ')' | '(' sources ')')
    (WITH ORDINALITY)? (alias nameList?)? sourceModifier?
  ;
tableName : name ('.' anyName)* ;
sourceModifier
  : INDEXED BY name
  | NOT INDEXED
  | TABLESAMPLE name? '(' expr name? ')' (REPEATABLE '(' expr ')')?
  ;
nameList : '(' name (',' name)* ')' ;

whereClause : WHERE expr ;
groupClause : GROUP BY (ALL | DISTINCT? grouping (',' grouping)*) (WITH name)? ;
grouping : GROUPING SETS '(' grouping (',' grouping)* ')' | expr ;
havingClause : HAVING expr ;
windowClause : WINDOW name AS window (',' name AS window)* ;
qualifyClause : QUALIFY expr ;
orderClause : ORDER BY (ALL (ASC | DESC)? | ordering (',' ordering)*) ;
ordering : expr (ASC | DESC)? (NULLS (FIRST | LAST))? ;
limitClause
  : LIMIT (ALL | expr (',' expr)?)
  | OFFSET expr (ROW | ROWS)?
  | FETCH (FIRST | NEXT) operand? (ROW | ROWS) (ONLY | WITH TIES)
  ;
lock : FOR (name | ',' | '.')+ ;

window
  : '(' bareName? (PARTITION BY exprList)? orderClause? frame? ')'
  ;
frame
  : (ROWS | RANGE | GROUPS) (BETWEEN bound AND bound | bound)
    (EXCLUDE (CURRENT ROW | GROUP | TIES | NO OTHERS))?
  ;
bound : CURRENT ROW | (UNBOUNDED | operand) (PRECEDING | FOLLOWING) ;

exprList : expr (',' expr)* ;
expr : conjunction (OR conjunction)* ;
conjunction : predicate (AND predicate)* ;
predicate : NOT* operand test* ;
test
  : comparison ((ANY | SOME | ALL) '(' (query | expr) ')' | operand)
  | NOT? IN ('(' (query | exprList)? ')' | tableName arguments? | parameter)
  | NOT? BETWEEN SYMMETRIC? operand AND operand
  | NOT? (LIKE | ILIKE | GLOB | REGEXP | RLIKE | MATCH | SIMILAR TO)
    ((ANY | SOME | ALL) '(' (query | exprList) ')' | operand) (ESCAPE operand)?
  | IS NOT? (DISTINCT FROM)? operand
  | ISNULL
  | NOTNULL
  | NOT NULL_
  ;
comparison : '=' | '==' | '<>' | '!=' | '<' | '<=' | '>' | '>=' | '<=>' ;
operand : factor (operatorSign factor)* ;
operatorSign : '+' | '-' | '*' | '/' | '%' | '||' | '~' | OPERATOR ;
factor : ('+' | '-' | '~')* primary suffix* ;
suffix
  : '::' type
  | COLLATE tableName
  | AT TIME ZONE primary
  | '[' expr? (':' expr? | parameter)? ']'
  | '.' anyName
  ;
primary
  : literal
  | parameter
  | EXISTS '(' query ')'
  | CASE expr? (WHEN expr THEN expr)+ (ELSE expr)? END
  | (CAST | TRY_CAST) '(' expr AS type ')'
  | EXTRACT '(' anyName FROM expr ')'
  | INTERVAL (STRING | NUMBER | parameter) timeUnit?
  | ARRAY '(' query ')'
  | ARRAY? '[' exprList? ']'
  | '(' query ')'
  | '(' exprList? ')'
  | name STRING
  | call
  | column
  ;
column : name ('.' anyName)* ;
call
  : (name ('.' anyName)* | LEFT | RIGHT | LIKE | GLOB | ISNULL) arguments
    (WITHIN GROUP '(' orderClause ')')? (FILTER '(' WHERE? expr ')')?
    ((IGNORE | RESPECT) NULLS)? (OVER (window | name))?
  ;
arguments
  : '(' (ALL | DISTINCT | BOTH | LEADING | TRAILING)?
    (star | FROM? expr ((',' | FROM | FOR | IN) expr)*)? orderClause?
    ((IGNORE | RESPECT) NULLS)? ')'
  ;
type
  : tableName (PRECISION | VARYING)? ('(' NUMBER (',' NUMBER)? ')')?
    ((WITH | WITHOUT) TIME ZONE)? ('[' NUMBER? ']')*
  ;
timeUnit : TIME_UNIT (TO TIME_UNIT)? ;
literal : NUMBER | STRING | PREFIXED_STRING | DOLLAR_STRING | NULL_ ;
parameter : PARAMETER | FORMAT_PARAMETER ;

// What may stand as an alias without AS.
bareName
  : NAME | QUOTED_NAME | BRACKETED_NAME | TIME_UNIT | ARRAY | AT | CURRENT
  | CYCLE | DEFAULT | EXTRACT | FIRST | FOLLOWING | GROUPING | IGNORE | INTERVAL
  | LAST | MATERIALIZED | NEXT | NO | NULLS | ORDINALITY | OTHERS | PRECEDING
  | PRECISION | RECURSIVE | REPEATABLE | REPLACE | RESPECT | ROW | SEARCH | SET
  | SETS | TIES | TIME | UNBOUNDED | VARYING | WITHOUT | ZONE
  ;
name
  : bareName | ANTI | ASOF | EXCLUDE | FILTER | GROUPS | INDEXED | MATCH
  | OFFSET | OVER | PARTITION | POSITIONAL | RANGE | ROWS | SEMI | WINDOW
  | WITHIN
  ;
// After a dot or AS, a keyword is a name too.
anyName
  : name | ALL | ANY | ASC | BOTH | BY | CASE | CAST | CROSS | DESC | END
  | ESCAPE | FETCH | FOR | FULL | GLOB | GROUP | ILIKE | INNER | LATERAL
  | LEADING | LEFT | LIKE | LIMIT | NATURAL | ONLY | ORDER | OUTER | QUALIFY
  | REGEXP | RIGHT | SIMILAR | SOME | SYMMETRIC | TO | TRAILING | VALUES | WITH
  ;

ALL : 'all' ;  AND : 'and' ;  ANTI : 'anti' ;  ANY : 'any' ;  ARRAY : 'array' ;
AS : 'as' ;  ASC : 'asc' ;  ASOF : 'asof' ;  AT : 'at' ;  BETWEEN : 'between' ;
BOTH : 'both' ;  BY : 'by' ;  CASE : 'case' ;  CAST : 'cast' ;
COLLATE : 'collate' ;  CROSS : 'cross' ;  CURRENT : 'current' ;
CYCLE : 'cycle' ;  DEFAULT : 'default' ;  DESC : 'desc' ;
DISTINCT : 'distinct' ;  ELSE : 'else' ;  END : 'end' ;  ESCAPE : 'escape' ;
EXCEPT : 'except' ;  EXCLUDE : 'exclude' ;  EXISTS : 'exists' ;
EXTRACT : 'extract' ;  FETCH : 'fetch' ;  FILTER : 'filter' ;  FIRST : 'first' ;
FOLLOWING : 'following' ;  FOR : 'for' ;  FROM : 'from' ;  FULL : 'full' ;
GLOB : 'glob' ;  GROUP : 'group' ;  GROUPING : 'grouping' ;  GROUPS : 'groups' ;
HAVING : 'having' ;  IGNORE : 'ignore' ;  ILIKE : 'ilike' ;  IN : 'in' ;
INDEXED : 'indexed' ;  INNER : 'inner' ;  INTERSECT : 'intersect' ;
INTERVAL : 'interval' ;  IS : 'is' ;  ISNULL : 'isnull' ;  JOIN : 'join' ;
LAST : 'last' ;  LATERAL : 'lateral' ;  LEADING : 'leading' ;  LEFT : 'left' ;
LIKE : 'like' ;  LIMIT : 'limit' ;  MATCH : 'match' ;
MATERIALIZED : 'materialized' ;  NATURAL : 'natural' ;  NEXT : 'next' ;
NO : 'no' ;  NOT : 'not' ;  NOTNULL : 'notnull' ;  NULLS : 'nulls' ;
NULL_ : 'null' ;  OFFSET : 'offset' ;  ON : 'on' ;  ONLY : 'only' ;  OR : 'or' ;
ORDER : 'order' ;  ORDINALITY : 'ordinality' ;  OTHERS : 'others' ;
OUTER : 'outer' ;  OVER : 'over' ;  PARTITION : 'partition' ;
POSITIONAL : 'positional' ;  PRECEDING : 'preceding' ;
PRECISION : 'precision' ;  QUALIFY : 'qualify' ;  RANGE : 'range' ;
RECURSIVE : 'recursive' ;  REGEXP : 'regexp' ;  REPEATABLE : 'repeatable' ;
REPLACE : 'replace' ;  RESPECT : 'respect' ;  RIGHT : 'right' ;
RLIKE : 'rlike' ;  ROW : 'row' ;  ROWS : 'rows' ;  SEARCH : 'search' ;
SELECT : 'select' ;  SEMI : 'semi' ;  SET : 'set' ;  SETS : 'sets' ;
SIMILAR : 'similar' ;  SOME : 'some' ;  SYMMETRIC : 'symmetric' ;
TABLESAMPLE : 'tablesample' ;  THEN : 'then' ;  TIES : 'ties' ;  TIME : 'time' ;
TO : 'to' ;  TRAILING : 'trailing' ;  TRY_CAST : 'try_cast' ;
UNBOUNDED : 'unbounded' ;  UNION : 'union' ;  USING : 'using' ;
VALUES : 'values' ;  VARYING : 'varying' ;  WHEN : 'when' ;  WHERE : 'where' ;
WINDOW : 'window' ;  WITH : 'with' ;  WITHIN : 'within' ;  WITHOUT : 'without' ;
ZONE : 'zone' ;
TIME_UNIT
  : ('year' | 'month' | 'week' | 'day' | 'hour' | 'minute' | 'second') 's'?
  ;

NUMBER
  : (DIGITS ('.' DIGITS?)? | '.' DIGITS) ('e' [+-]? DIGITS)?
  | '0x' [0-9a-f]+
  ;
// Each predicate stands behind a rare character, where it costs no time.
STRING
  : '\''
    (~['\\] | '\'\'' | '\\' {!BackslashEscapes}? | '\\' {BackslashEscapes}? .)*
    '\''
  ;
PREFIXED_STRING
  : 'e\'' {DollarsQuote}? (~['\\] | '\'\'' | '\\' .)* '\''
  | ([xbn] | 'u&') STRING
  ;
DOLLAR_STRING
  : '$' (LETTER (LETTER | [0-9])*)? '$' {DollarsQuote}? {finishDollarString();}
  ;
PARAMETER
  : '?' [0-9]*
  | [$:@] (LETTER | [0-9])+
  ;
FORMAT_PARAMETER : '%s' | '%(' (LETTER | [0-9])+ ')s' ;
NAME : LETTER (LETTER | [0-9$])* ;
QUOTED_NAME
  : '"'
    (~["\\] | '""' | '\\' {!BackslashEscapes}? | '\\' {BackslashEscapes}? .)*
    '"'
  | '`' (~'`' | '``')* '`'
  ;
BRACKETED_NAME : '[' {BracketsQuote}? ~']'* ']' ;
OPERATOR
  : '&' | '|' | '^' | '#' | '<<' | '>>' | '->' | '->>' | '#>' | '#>>' | '@>'
  | '<@' | '&&' | '@@' | '~*' | '!~' | '!~*' | '~~' | '~~*' | '!~~' | '**'
  | '//' | '%%' | '<->' | '?|' | '?&' | '^@'
  ;

LINE_COMMENT : '--' (~[\r\n] | '\r' {!CommentsNest}?)* -> skip ;
BLOCK_COMMENT : '/*' {skipBlockComment();} -> skip ;
SPACE : [ \t\r\n\f]+ -> skip ;

fragment DIGITS : [0-9]+ ('_' [0-9]+)* ;
// Beyond ASCII, all but the spaces, dashes and quotes of pasted text.
fragment LETTER
  : [a-z_\u00A1-\u00AA\u00AC-\u00BA\u00BC-\u1FFF\u2030-\u2211\u2213-\u{10FFFF}]
  ;
