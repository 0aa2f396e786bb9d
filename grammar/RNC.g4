// The compact syntax of RELAX NG. Escapes such as \x{41} are replaced before
// the text comes here. Documentation, `## ...`, is a comment like any other.
grammar RNC;

file : declaration* (component* | pattern) EOF ;
declaration
  : (NAMESPACE word | DEFAULT NAMESPACE word? | DATATYPES word)
    EQUALS (literal | INHERIT)
  ;

component
  : (identifier | PREFIXED_NAME) note=annotation
  | annotation? (definition | DIV body | INCLUDE reference body?)
  ;
definition : (START | identifier) (EQUALS | COMBINE) pattern ;
body : LBRACE component* RBRACE ;
reference : literal (INHERIT EQUALS word)? ;

// The operators have no precedence, and the lowering refuses to mix them.
pattern : particle (operators+=(COMMA | AMPERSAND | BAR) particle)* ;
particle : primary trailer* (repeat=(QUESTION | STAR | PLUS) trailer*)? ;
primary
  : annotation?
    ( keyword=(ELEMENT | ATTRIBUTE) nameClass LBRACE pattern RBRACE
    | keyword=(LIST | MIXED) LBRACE pattern RBRACE
    | keyword=(EMPTY | TEXT | NOT_ALLOWED)
    | keyword=EXTERNAL reference
    | keyword=GRAMMAR body
    | keyword=PARENT? identifier
    | datatype (literal | parameters? (MINUS primary)?)
    | literal
    | LPAREN pattern RPAREN
    )
  ;
datatype : STRING | TOKEN | PREFIXED_NAME ;
parameters : LBRACE (annotation? word EQUALS literal)* RBRACE ;

nameClass : nameTerm trailer* (BAR nameTerm trailer*)* ;
nameTerm
  : annotation?
    (name | (STAR | ANY_IN_NAMESPACE) (MINUS nameTerm)? | LPAREN nameClass RPAREN)
  ;

annotation : LBRACKET annotationItem* RBRACKET ;
annotationItem : name (EQUALS literal | annotation) | literal ;
trailer : FOLLOWED_BY name annotation ;

literal : LITERAL (TILDE LITERAL)* ;
name : word | PREFIXED_NAME ;
identifier : NAME | QUOTED_NAME ;
word
  : NAME | QUOTED_NAME | ATTRIBUTE | DATATYPES | DEFAULT | DIV | ELEMENT | EMPTY
  | EXTERNAL | GRAMMAR | INCLUDE | INHERIT | LIST | MIXED | NAMESPACE
  | NOT_ALLOWED | PARENT | START | STRING | TEXT | TOKEN
  ;

ATTRIBUTE : 'attribute' ;
DATATYPES : 'datatypes' ;
DEFAULT : 'default' ;
DIV : 'div' ;
ELEMENT : 'element' ;
EMPTY : 'empty' ;
EXTERNAL : 'external' ;
GRAMMAR : 'grammar' ;
INCLUDE : 'include' ;
INHERIT : 'inherit' ;
LIST : 'list' ;
MIXED : 'mixed' ;
NAMESPACE : 'namespace' ;
NOT_ALLOWED : 'notAllowed' ;
PARENT : 'parent' ;
START : 'start' ;
STRING : 'string' ;
TEXT : 'text' ;
TOKEN : 'token' ;

EQUALS : '=' ;
COMBINE : [|&] '=' ;
COMMA : ',' ;
AMPERSAND : '&' ;
BAR : '|' ;
QUESTION : '?' ;
STAR : '*' ;
PLUS : '+' ;
MINUS : '-' ;
TILDE : '~' ;
FOLLOWED_BY : '>>' ;
LPAREN : '(' ;
RPAREN : ')' ;
LBRACE : '{' ;
RBRACE : '}' ;
LBRACKET : '[' ;
RBRACKET : ']' ;

LITERAL
  : '"' ~["\r\n]* '"'
  | '\'' ~['\r\n]* '\''
  | '"""' ('"'? '"'? ~'"')* '"""'
  | '\'\'\'' ('\''? '\''? ~'\'')* '\'\'\''
  ;
NAME : Part ;
QUOTED_NAME : '\\' Part ;
PREFIXED_NAME : Part ':' Part ;
ANY_IN_NAMESPACE : Part ':*' ;

COMMENT : '#' ~[\r\n]* -> skip ;
// \u0001 stands for an escaped line break, which ends no comment or literal.
SPACE : [ \t\r\n\u0001]+ -> skip ;

// The lowering checks that this is an XML name.
fragment Part
  : [A-Za-z_\u00C0-\u{EFFFF}] [A-Za-z_0-9.\-\u00B7\u00C0-\u{EFFFF}]*
  ;
