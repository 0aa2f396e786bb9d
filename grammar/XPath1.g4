// XPath 1.0, with the comments of later versions and the exponents that libxml2
// takes. Operators form one flat chain, and the front end applies precedence.
grammar XPath1;

query : expr EOF ;
expr : operand (infix operand)* ;
infix : OR | AND | EQUALITY | RELATION | PLUS | MINUS | STAR | DIV | MOD ;
operand : MINUS* path (BAR path)* ;

path
  : primary predicate* ((SLASH | SLASHES) step)*
  | (SLASH | SLASHES)? step ((SLASH | SLASHES) step)*
  | SLASH
  ;
step : DOT | DOTS | (AT | NAME COLONS)? test predicate* ;
test : KIND LPAREN STRING? RPAREN | STAR | ANY_LOCAL | KIND | name ;
predicate : LBRACKET expr RBRACKET ;

primary
  : VARIABLE
  | STRING
  | NUMBER
  | LPAREN expr RPAREN
  | name LPAREN (expr (COMMA expr)*)? RPAREN
  ;
// The names of operators are not reserved.
name : NAME | PREFIXED_NAME | OR | AND | DIV | MOD ;

OR : 'or' ;
AND : 'and' ;
DIV : 'div' ;
MOD : 'mod' ;
KIND : 'node' | 'text' | 'comment' | 'processing-instruction' ;
EQUALITY : '=' | '!=' ;
RELATION : '<' | '<=' | '>' | '>=' ;
PLUS : '+' ;
MINUS : '-' ;
STAR : '*' ;
BAR : '|' ;
SLASH : '/' ;
SLASHES : '//' ;
DOT : '.' ;
DOTS : '..' ;
AT : '@' ;
COLONS : '::' ;
COMMA : ',' ;
LPAREN : '(' ;
RPAREN : ')' ;
LBRACKET : '[' ;
RBRACKET : ']' ;

STRING : '"' ~'"'* '"' | '\'' ~'\''* '\'' ;
NUMBER : ([0-9]+ ('.' [0-9]*)? | '.' [0-9]+) ([eE] [+\-]? [0-9]+)? ;
VARIABLE : '$' Part (':' Part)? ;
ANY_LOCAL : Part ':*' ;
PREFIXED_NAME : Part ':' Part ;
NAME : Part ;

COMMENT : '(:' .*? ':)' -> skip ;
SPACE : [ \t\r\n]+ -> skip ;

fragment Part : Letter (Letter | [0-9.\-\u00B7\u0300-\u036F\u203F-\u2040])* ;
fragment Letter
  : [A-Za-z_\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u02FF\u0370-\u037D\u037F-\u1FFF]
  | [\u200C-\u200D\u2070-\u218F\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF]
  | [\uFDF0-\uFFFD\u{10000}-\u{EFFFF}]
  ;
