// The schema language. Keywords may be in any case, and the lexer sees them in
// lower case. Only the words of conditions are reserved, and only there.
grammar ODL;

schema : (classDecl | viewDecl | constraintDecl | SEMI)* EOF ;

classDecl : (CLASS | RELATION) word clause* LBRACE memberDecl* RBRACE ;
clause
  : EXTENDS word (COMMA word)*
  | TABLE table (WHERE word (EQ constant | IN constantSet))?
  | KEY columns
  | CHANGING
  | linkDecl
  | simulation
  ;
linkDecl
  : (ALWAYS | PARTLY)? DESCRIBED BY meta=word (AS role=word)?
    (VIA own=columns (REFERENCES target=columns)?)?
  ;

memberDecl
  : (ATTRIBUTE | RELATIONSHIP)? type word (VIA mapping | EQ dottedName)?
    simulation* SEMI
  ;
type : word LT type GT | STRUCT word? LBRACE memberDecl* RBRACE | word ;
mapping
  : (table LPAREN from=columns (COMMA to=columns)? RPAREN | own=columns)
    (REFERENCES target=columns)?
  ;
simulation
  : SIMULATED BY word linkPair?
  | OBSERVED linkPair? LBRACE (pair (COMMA pair)* COMMA?)? RBRACE
  ;
linkPair : USING LPAREN word COMMA word RPAREN ;
pair : LPAREN keyValue COMMA keyValue RPAREN ;
keyValue : constant | LPAREN constant (COMMA constant)* RPAREN ;

viewDecl
  : VIEW word LPAREN end COMMA end RPAREN ARROW atom (COMMA atom)* simulation*
    SEMI
  ;
end : word name ;
atom
  : dottedName LPAREN operand (COMMA operand)* RPAREN
  | LPAREN comparison RPAREN
  ;

constraintDecl : CONSTRAINT word COLON statement SEMI ;
statement
  : constantSet EQ (selection | LPAREN selection RPAREN)
  | NOT (existence | LPAREN existence RPAREN)
  | FOR ALL binding (COMMA binding)* (WHERE condition)? COLON comparison
  | (FALSE | LPAREN comparison RPAREN)? ARROW atom (COMMA atom)*
  ;
selection
  : SELECT DISTINCT? operand FROM binding (COMMA binding)* (WHERE condition)?
  ;
binding : name IN dottedName | dottedName AS? name ;
existence : EXISTS binding ((WHERE | COLON) condition)? ;
condition : conjunction (OR conjunction)* ;
conjunction : factor (AND factor)* ;
factor : NOT factor | existence | LPAREN condition RPAREN | comparison ;
comparison
  : operand
    ( op=(EQ | NE | LT | LE | GT | GE) operand
    | NOT? (LIKE operand | IN (constantSet | operand))
    | IS NOT? NIL
    )
  ;
operand : constant | dottedName ;
constantSet
  : LBRACE (constant (COMMA constant)*)? RBRACE
  | SET? LPAREN (constant (COMMA constant)*)? RPAREN
  ;
constant : STRING | MINUS? NUMBER | TRUE | FALSE | NIL ;

dottedName : name (DOT word)* ;
table : identifier (DOT identifier)? ;
columns : identifier | LPAREN identifier (COMMA identifier)* RPAREN ;
identifier : word | STRING ;
word
  : name | ALL | AND | AS | DISTINCT | EXISTS | FALSE | FOR | FROM | IN | IS
  | LIKE | NIL | NOT | OR | SELECT | TRUE | WHERE
  ;
name
  : NAME | QUOTED_NAME | ALWAYS | ATTRIBUTE | BY | CHANGING | CLASS
  | CONSTRAINT | DESCRIBED | EXTENDS | KEY | OBSERVED | PARTLY | REFERENCES
  | RELATION | RELATIONSHIP | SET | SIMULATED | TABLE | USING | VIA | VIEW
  ;

ALL : 'all' ;
ALWAYS : 'always' ;
AND : 'and' ;
AS : 'as' ;
ATTRIBUTE : 'attribute' ;
BY : 'by' ;
CHANGING : 'changing' ;
CLASS : 'class' ;
CONSTRAINT : 'constraint' ;
DESCRIBED : 'described' ;
DISTINCT : 'distinct' ;
EXISTS : 'exists' ;
EXTENDS : 'extends' ;
FALSE : 'false' ;
FOR : 'for' ;
FROM : 'from' ;
IN : 'in' ;
IS : 'is' ;
KEY : 'key' ;
LIKE : 'like' ;
NIL : 'nil' | 'null' ;
NOT : 'not' ;
OBSERVED : 'observed' ;
OR : 'or' ;
PARTLY : 'partly' ;
REFERENCES : 'references' ;
RELATION : 'relation' ;
RELATIONSHIP : 'relationship' ;
SELECT : 'select' ;
SET : 'set' ;
SIMULATED : 'simulated' ;
STRUCT : 'struct' ;
TABLE : 'table' ;
TRUE : 'true' ;
USING : 'using' ;
VIA : 'via' ;
VIEW : 'view' ;
WHERE : 'where' ;

// The space keeps `x <-1` a comparison.
ARROW : '<-' [ \t\r\n] | ':-' | '\u2190' ;
COLON : ':' ;
COMMA : ',' ;
DOT : '.' ;
EQ : '=' ;
GE : '>=' ;
GT : '>' ;
LBRACE : '{' ;
LE : '<=' ;
LPAREN : '(' ;
LT : '<' ;
MINUS : '-' ;
NE : '!=' | '<>' ;
RBRACE : '}' ;
RPAREN : ')' ;
SEMI : ';' ;

NUMBER : [0-9]+ ('.' [0-9]+)? ('e' [+\-]? [0-9]+)? ;
STRING : '"' (~["\\] | '\\' .)* '"' | '\'' (~['\\] | '\\' . | '\'\'')* '\'' ;
QUOTED_NAME : '`' (~'`' | '``')+ '`' ;
NAME : [\p{L}_] [\p{L}\p{M}\p{Nd}_]* '\''* ;

COMMENT : (('//' | '--') ~[\r\n]* | '/*' .*? '*/') -> skip ;
SPACE : [ \t\r\n\f]+ -> skip ;
