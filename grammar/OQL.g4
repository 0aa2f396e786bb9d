// OQL as the paper and as ODMG's users write it. Keywords may be in any case,
// and the lexer sees them in lower case.
grammar OQL;

program : statement? (SEMI statement?)* EOF ;
statement : definition | query ;
definition
  : DEFINE QUERY? name (LPAREN (formal (COMMA formal)*)? RPAREN)? AS query
  ;
formal : type=name variable=name ;

query : intersection (setOperator intersection)* ;
setOperator : UNION ALL? | EXCEPT ;
intersection : term (INTERSECT term)* ;
term : select | expression ;

select
  : SELECT DISTINCT? (STAR | fields) FROM binding (COMMA binding)*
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

expression : conjunction (OR conjunction)* ;
conjunction : negation (AND negation)* ;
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
unary : (MINUS | PLUS) unary | path ;
path : primary (DOT word)* ;
primary
  : token=(STRING | NUMBER | TRUE | FALSE | NIL | PARAMETER)
  | STRUCT LPAREN fields RPAREN
  | DISTINCT LPAREN queries RPAREN
  | name (LPAREN (STAR | DISTINCT? queries)? RPAREN)?
  | LPAREN queries RPAREN
  | LBRACE queries? RBRACE
  ;
queries : query (COMMA query)* ;

word
  : name | ALL | AND | AS | DEFINE | DISTINCT | EXCEPT | EXISTS | FALSE | FOR
  | FROM | GROUP | HAVING | IN | INTERSECT | IS | LIKE | MOD | NIL | NOT | OR
  | ORDER | SELECT | STRUCT | TRUE | UNION | WHERE
  ;
name : NAME | QUOTED_NAME | ANY | ASC | BETWEEN | BY | DESC | QUERY | SOME ;

ALL : 'all' ;
AND : 'and' ;
ANY : 'any' ;
AS : 'as' ;
ASC : 'asc' ;
BETWEEN : 'between' ;
BY : 'by' ;
DEFINE : 'define' ;
DESC : 'desc' ;
DISTINCT : 'distinct' ;
EXCEPT : 'except' ;
EXISTS : 'exists' ;
FALSE : 'false' ;
FOR : 'for' ;
FROM : 'from' ;
GROUP : 'group' ;
HAVING : 'having' ;
IN : 'in' ;
INTERSECT : 'intersect' ;
IS : 'is' ;
LIKE : 'like' ;
MOD : 'mod' | '%' ;
NIL : 'nil' | 'null' ;
NOT : 'not' ;
OR : 'or' ;
ORDER : 'order' ;
QUERY : 'query' ;
SELECT : 'select' ;
SOME : 'some' ;
STRUCT : 'struct' ;
TRUE : 'true' ;
UNION : 'union' ;
WHERE : 'where' ;

COLON : ':' ;
COMMA : ',' ;
CONCAT : '||' ;
DOT : '.' | '->' ;
EQ : '=' ;
GE : '>=' ;
GT : '>' ;
LBRACE : '{' ;
LE : '<=' ;
LPAREN : '(' ;
LT : '<' ;
MINUS : '-' ;
NE : '!=' | '<>' ;
PLUS : '+' ;
RBRACE : '}' ;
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
