// OQL as Apache Geode reads it. Unlike in ODMG's, double quotes hold a name, a
// string has no escapes, and `not` and `in` bind tighter than any comparison.
// Keywords may be in any case, and the lexer sees them in lower case.
grammar Geode;

program : statement? (SEMI statement?)* EOF ;
statement : (LT TRACE GT)? (importation | query) ;
importation : IMPORT word (DOT word)* (AS name)? ;
query : select | expression ;

select
  : hint? SELECT (DISTINCT | ALL)? (STAR | field (COMMA field)*)
    FROM iterator (COMMA iterator)* where? groupBy? orderBy? limit?
  ;
hint : LT HINT STRING (COMMA STRING)* GT ;
field : name COLON expression | expression (AS name)? ;
iterator : (name IN expression | expression (AS? name)?) (TYPE type)? ;
where : WHERE expression ;
groupBy : GROUP BY expression (COMMA expression)* ;
orderBy : ORDER BY sortKey (COMMA sortKey)* ;
sortKey : expression (ASC | DESC)? ;
limit : LIMIT count=(NUMBER | PARAMETER) ;
type : name (LT type (COMMA type)? GT)? ;

expression : LPAREN type RPAREN expression | conjunction (OR conjunction)* ;
conjunction : comparison (AND comparison)* ;
comparison
  : arithmetic (ops+=(EQ | NE | LT | LE | GT | GE | LIKE) arithmetic)*
  ;
// The lexer takes the end of `a/b` for a region.
arithmetic
  : membership ((PLUS | MINUS | STAR | SLASH | MOD) membership | REGION step*)*
  ;
membership : unary (IN unary)? ;
unary : op=(NOT | MINUS | PLUS) unary | primary step* ;
step : DOT word arguments? | LBRACKET (STAR | queries) RBRACKET ;
arguments : LPAREN (STAR | DISTINCT? queries)? RPAREN ;
queries : query (COMMA query)* ;
primary
  : token=(STRING | NUMBER | TRUE | FALSE | NIL | UNDEFINED | PARAMETER | REGION)
  | name arguments?
  | LITERAL_TYPE STRING
  | LPAREN query RPAREN
  ;

word
  : name | ALL | AND | AS | ASC | BY | DESC | DISTINCT | FALSE | FROM | GROUP
  | IMPORT | IN | LIKE | LIMIT | MOD | NIL | NOT | OR | ORDER | SELECT | TRUE
  | TYPE | UNDEFINED | WHERE
  ;
name : NAME | QUOTED_NAME | HINT | LITERAL_TYPE | TRACE ;

ALL : 'all' ;
AND : 'and' ;
AS : 'as' ;
ASC : 'asc' ;
BY : 'by' ;
DESC : 'desc' ;
DISTINCT : 'distinct' ;
FALSE : 'false' ;
FROM : 'from' ;
GROUP : 'group' ;
HINT : 'hint' ;
IMPORT : 'import' ;
IN : 'in' ;
LIKE : 'like' ;
LIMIT : 'limit' ;
LITERAL_TYPE : 'char' | 'date' | 'time' | 'timestamp' ;
MOD : 'mod' | '%' ;
NIL : 'nil' | 'null' ;
NOT : 'not' ;
OR : 'or' ;
ORDER : 'order' ;
SELECT : 'select' ;
TRACE : 'trace' ;
TRUE : 'true' ;
TYPE : 'type' ;
UNDEFINED : 'undefined' ;
WHERE : 'where' ;

COLON : ':' ;
COMMA : ',' ;
DOT : '.' | '->' ;
EQ : '=' ;
GE : '>=' ;
GT : '>' ;
LBRACKET : '[' ;
LE : '<=' ;
LPAREN : '(' ;
LT : '<' ;
MINUS : '-' ;
NE : '!=' | '<>' ;
PLUS : '+' ;
RBRACKET : ']' ;
RPAREN : ')' ;
SEMI : ';' ;
SLASH : '/' ;
STAR : '*' ;

NUMBER
  : '0x' [0-9a-f]+ 'l'?
  | [0-9]+ ('l' | ('.' [0-9]*)? ('e' [+\-]? [0-9]+)? [fd]?)
  ;
STRING : '\'' (~'\'' | '\'\'')* '\'' ;
REGION : ('/' ([a-z0-9_+\-:#@$\u0080-\u{10FFFF}]+ | STRING))+ ;
PARAMETER : '$' [0-9]+ ;
QUOTED_NAME : '"' (~["\r\n] | '""')+ '"' ;
NAME : [\p{L}_] [\p{L}\p{M}\p{Nd}_$]* ;

COMMENT : ('--' ~[\r\n]* | '/*' .*? '*/') -> skip ;
SPACE : [ \t\r\n\f]+ -> skip ;
