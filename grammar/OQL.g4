// OQL as the paper and as ODMG's users write it. Keywords may be in any case,
// and the lexer sees them in lower case. Where a keyword could be a name too,
// the alternative that takes it for a name comes first.
grammar OQL;

program : statement? (SEMI statement?)* EOF ;
statement : definition | query | undefinition | importation ;
definition
  : DEFINE QUERY? name (LPAREN (formal (COMMA formal)*)? RPAREN)? AS query
  ;
formal : type variable=name ;
undefinition : (UNDEFINE QUERY? | DELETE DEFINITION) name ;
importation : IMPORT word (DOT word)* (AS name)? ;
type
  : scopedName
  | collection=name LT type (COMMA type)? GT
  | UNSIGNED name
  | LONG (LONG | DOUBLE)
  | ENUM name (DOT name)?
  ;

query : intersection (setOperator intersection)* ;
setOperator : UNION ALL? | EXCEPT ;
intersection : term (INTERSECT term)* ;
term : select | expression ;

select
  : SELECT (DISTINCT | ALL)? (STAR | fields) FROM binding (COMMA binding)*
    where? groupBy? having? orderBy?
  ;
fields : field (COMMA field)* ;
field : name COLON expression | expression (AS name)? ;
binding : name IN path | path (AS? name)? ;
where : WHERE expression ;
groupBy : GROUP BY fields ;
having : HAVING expression ;
orderBy : ORDER BY sortKey (COMMA sortKey)* ;
sortKey : expression (ASC | DESC)? ;

// `orelse` binds tighter than `or`, and `andthen` than `and`.
expression : conjunction (ops+=(OR | ORELSE) conjunction)* ;
conjunction : negation (ops+=(AND | ANDTHEN) negation)* ;
negation : NOT negation | quantifier | comparison ;
// A quantifier's condition reaches as far to the right as it can.
quantifier
  : EXISTS (name IN path body? | path (AS name body?)?)
  | FOR ALL (name IN path | path AS name) body
  ;
body : (WHERE | COLON) expression ;
comparison
  : sum
    ( op=(EQ | NE | LT | LE | GT | GE) ((SOME | ANY | ALL) path | sum)
    | NOT? (LIKE sum | IN sum | BETWEEN sum AND sum)
    | IS NOT? (NIL | TRUE)
    )?
  ;
sum : product (ops+=(PLUS | MINUS | CONCAT) product)* ;
product : unary (ops+=(STAR | SLASH | MOD) unary)* ;
unary : (MINUS | PLUS) unary | path | (ABS | cast+) path ;
cast : LPAREN type RPAREN ;
path : primary step* ;
step
  : DOT word (LPAREN queries? RPAREN)?
  | LBRACKET query (COLON query)? RBRACKET
  ;
primary
  : token=(STRING | NUMBER | TRUE | FALSE | NIL | PARAMETER)
  | STRUCT LPAREN fields RPAREN
  | DISTINCT LPAREN queries RPAREN
  | scopedName
    (LPAREN (STAR | DISTINCT? queries (DOT DOT last=query)? | properties)?
     RPAREN)?
  | literalType=NAME STRING
  | LPAREN queries RPAREN
  | LBRACE queries? RBRACE
  ;
queries : query (COMMA query)* ;
properties : word COLON query (COMMA word COLON query)* ;

scopedName : name (COLON COLON name)* ;
word
  : name | ALL | AND | AS | DEFINE | DISTINCT | EXCEPT | EXISTS | FALSE | FOR
  | FROM | GROUP | HAVING | IN | INTERSECT | IS | LIKE | MOD | NIL | NOT | OR
  | ORDER | SELECT | STRUCT | TRUE | UNION | WHERE
  ;
name
  : NAME | QUOTED_NAME | ABS | ANDTHEN | ANY | ASC | BETWEEN | BY | DEFINITION
  | DELETE | DESC | DOUBLE | ENUM | IMPORT | LONG | ORELSE | QUERY | SOME
  | UNDEFINE | UNSIGNED
  ;

ABS : 'abs' ;
ALL : 'all' ;
AND : 'and' ;
ANDTHEN : 'andthen' ;
ANY : 'any' ;
AS : 'as' ;
ASC : 'asc' ;
BETWEEN : 'between' ;
BY : 'by' ;
DEFINE : 'define' ;
DEFINITION : 'definition' ;
DELETE : 'delete' ;
DESC : 'desc' ;
DISTINCT : 'distinct' ;
DOUBLE : 'double' ;
ENUM : 'enum' ;
EXCEPT : 'except' ;
EXISTS : 'exists' ;
FALSE : 'false' ;
FOR : 'for' ;
FROM : 'from' ;
GROUP : 'group' ;
HAVING : 'having' ;
IMPORT : 'import' ;
IN : 'in' ;
INTERSECT : 'intersect' ;
IS : 'is' ;
LIKE : 'like' ;
LONG : 'long' ;
MOD : 'mod' | '%' ;
NIL : 'nil' | 'null' ;
NOT : 'not' ;
OR : 'or' ;
ORDER : 'order' ;
ORELSE : 'orelse' ;
QUERY : 'query' ;
SELECT : 'select' ;
SOME : 'some' ;
STRUCT : 'struct' ;
TRUE : 'true' ;
UNDEFINE : 'undefine' ;
UNION : 'union' ;
UNSIGNED : 'unsigned' ;
WHERE : 'where' ;

COLON : ':' ;
COMMA : ',' ;
CONCAT : '||' ;
DOT : '.' | '->' ;
EQ : '=' ;
GE : '>=' ;
GT : '>' ;
LBRACE : '{' ;
LBRACKET : '[' ;
LE : '<=' ;
LPAREN : '(' ;
LT : '<' ;
MINUS : '-' ;
NE : '!=' | '<>' ;
PLUS : '+' ;
RBRACE : '}' ;
RBRACKET : ']' ;
RPAREN : ')' ;
SEMI : ';' ;
SLASH : '/' ;
STAR : '*' ;

NUMBER : [0-9]+ ('.' [0-9]+)? ('e' [+\-]? [0-9]+)? ;
STRING : '"' (~["\\] | '\\' .)* '"' | '\'' (~['\\] | '\\' . | '\'\'')* '\'' ;
PARAMETER : '?' | '$' [\p{L}\p{Nd}_]+ ;
QUOTED_NAME : '`' (~'`' | '``')+ '`' ;
NAME : [\p{L}_] [\p{L}\p{M}\p{Nd}_]* '\''* ;

COMMENT : (('//' | '--') ~[\r\n]* | '/*' .*? '*/') -> skip ;
SPACE : [ \t\r\n\f]+ -> skip ;
