// Regular path queries with nested conditions (Definition 4.2 of the paper),
// with grouping, `()` for the empty path and `{}` for no path.
grammar RPQ;

query : path EOF ;
path : sequence (BAR sequence)* ;
sequence : postfix (DOT postfix)* ;
postfix : primary suffix* ;
primary : name | LPAREN path? RPAREN | LBRACE RBRACE ;
suffix : STAR | LBRACKET condition (AND condition)* RBRACKET ;
condition : name EQUALS STRING | path ;
name : NAME | QUOTED_NAME | AND ;

AND : 'and' ;
BAR : '|' ;
DOT : '.' ;
STAR : '*' ;
EQUALS : '=' ;
LPAREN : '(' ;
RPAREN : ')' ;
LBRACE : '{' ;
RBRACE : '}' ;
LBRACKET : '[' ;
RBRACKET : ']' ;

// A quote inside a string is doubled. A tag with a dot goes in backquotes.
STRING : '"' (~'"' | '""')* '"' | '\'' (~'\'' | '\'\'')* '\'' ;
QUOTED_NAME : '`' ~'`'+ '`' ;
NAME : Part (':' Part)? ;

COMMENT : '#' ~[\r\n]* -> skip ;
SPACE : [ \t\r\n]+ -> skip ;

fragment Part : Letter (Letter | [0-9\-\u00B7\u0300-\u036F\u203F-\u2040])* ;
fragment Letter
  : [A-Za-z_\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u02FF\u0370-\u037D\u037F-\u1FFF]
  | [\u200C-\u200D\u2070-\u218F\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF]
  | [\uFDF0-\uFFFD\u{10000}-\u{EFFFF}]
  ;
