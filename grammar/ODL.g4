// The schema language: ODMG's ODL, with description, constraints and tables.
// Keywords may be in any case, and the lexer sees them in lower case. Only the
// words of conditions are reserved, and only there. Where a keyword could be a
// name too, the alternative that takes it for a name comes first.
grammar ODL;

schema : definition* EOF ;
definition
  : classDecl | viewDecl | constraintDecl | moduleDecl | declaration SEMI
  | (CLASS | INTERFACE) word SEMI
  | SEMI
  ;
moduleDecl : MODULE word LBRACE definition* RBRACE ;

classDecl
  : (CLASS | RELATION | INTERFACE) word clause*
    LBRACE ((memberDecl | methodDecl | declaration) SEMI)* RBRACE
  ;
clause
  : (EXTENDS | COLON) scopedName (COMMA scopedName)*
  | LPAREN (property (COMMA | SEMI)?)* RPAREN
  | TABLE table (WHERE word (EQ constant | IN constantSet))?
  | KEY columns
  | CHANGING
  | linkDecl
  | simulation
  ;
property : EXTENT word | (KEY | KEYS) columns (COMMA columns)* ;
linkDecl
  : (ALWAYS | PARTLY)? DESCRIBED BY meta=scopedName (AS role=word)?
    (VIA own=columns (REFERENCES target=columns)?)?
  ;

memberDecl
  : (READONLY? ATTRIBUTE | RELATIONSHIP)? type declarator (COMMA declarator)*
    inverse? (VIA mapping | EQ dottedName)? (simulation | inverse | order)*
  ;
declarator : word (LBRACKET size RBRACKET)* ;
size : sizeTerm ((OPERATOR | MINUS) sizeTerm)* ;
sizeTerm : NUMBER | scopedName | LPAREN size RPAREN ;
inverse : INVERSE scopedName ;
// ODMG's first editions say `{order_by Section::number}`.
order : LBRACE ORDER_BY scopedName (COMMA scopedName)* RBRACE ;

methodDecl
  : ONEWAY? type? word LPAREN (parameter (COMMA parameter)*)? RPAREN
    methodClause*
  ;
parameter : (IN | OUT | INOUT)? type word? ;
methodClause
  : RAISES LPAREN scopedName (COMMA scopedName)* RPAREN
  | CONTEXT LPAREN STRING (COMMA STRING)* RPAREN
  ;

declaration
  : TYPEDEF type declarator (COMMA declarator)*
  | CONST type word EQ value
  | EXCEPTION word fields
  | newType
  ;
value : ~(SEMI | LBRACE | RBRACE)+ ;

type
  : word LT typeArgument (COMMA typeArgument)? GT
  | newType
  | scopedName
  | (STRUCT | ENUM) scopedName
  | UNSIGNED (LONG LONG | word)
  | LONG (LONG | DOUBLE)
  ;
typeArgument : type | size ;
newType
  : STRUCT own=word? fields
  | ENUM own=word LBRACE labels+=word (COMMA labels+=word)* RBRACE
  | UNION own=word SWITCH LPAREN type RPAREN LBRACE unionCase+ RBRACE
  ;
fields : LBRACE (memberDecl ((SEMI | COMMA) memberDecl)* SEMI?)? RBRACE ;
unionCase
  : ((CASE (constant | scopedName) | DEFAULT) COLON)+ type declarator SEMI
  ;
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
end : scopedName name ;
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
  : LBRACE (element (COMMA element)*)? RBRACE
  | SET? LPAREN (element (COMMA element)*)? RPAREN
  ;
element : constant | label=name ;
constant : STRING | MINUS? NUMBER | TRUE | FALSE | NIL ;

// `::` is no token, since `constraint c::- ...` has a colon and an arrow.
scopedName : (root=COLON COLON)? word (COLON COLON word)* ;
dottedName : name (DOT word)* ;
table : identifier (DOT identifier)? ;
columns : identifier | LPAREN identifier (COMMA identifier)* RPAREN ;
identifier : word | STRING ;
word
  : name | ALL | AND | AS | DISTINCT | EXISTS | FALSE | FOR | FROM | IN | IS
  | LIKE | NIL | NOT | OR | SELECT | TRUE | WHERE
  ;
name
  : NAME | QUOTED_NAME | ALWAYS | ATTRIBUTE | BY | CASE | CHANGING | CLASS
  | CONST | CONSTRAINT | CONTEXT | DEFAULT | DESCRIBED | DOUBLE | ENUM
  | EXCEPTION | EXTENDS | EXTENT | INOUT | INTERFACE | INVERSE | KEY | KEYS
  | LONG | MODULE | OBSERVED | ONEWAY | ORDER_BY | OUT | PARTLY | RAISES
  | READONLY | REFERENCES | RELATION | RELATIONSHIP | SET | SIMULATED | SWITCH
  | TABLE | TYPEDEF | UNION | UNSIGNED | USING | VIA | VIEW
  ;

ALL : 'all' ;
ALWAYS : 'always' ;
AND : 'and' ;
AS : 'as' ;
ATTRIBUTE : 'attribute' ;
BY : 'by' ;
CASE : 'case' ;
CHANGING : 'changing' ;
CLASS : 'class' ;
CONST : 'const' ;
CONSTRAINT : 'constraint' ;
CONTEXT : 'context' ;
DEFAULT : 'default' ;
DESCRIBED : 'described' ;
DISTINCT : 'distinct' ;
DOUBLE : 'double' ;
ENUM : 'enum' ;
EXCEPTION : 'exception' ;
EXISTS : 'exists' ;
EXTENDS : 'extends' ;
EXTENT : 'extent' ;
FALSE : 'false' ;
FOR : 'for' ;
FROM : 'from' ;
IN : 'in' ;
INOUT : 'inout' ;
INTERFACE : 'interface' ;
INVERSE : 'inverse' ;
IS : 'is' ;
KEY : 'key' ;
KEYS : 'keys' ;
LIKE : 'like' ;
LONG : 'long' ;
MODULE : 'module' ;
NIL : 'nil' | 'null' ;
NOT : 'not' ;
OBSERVED : 'observed' ;
ONEWAY : 'oneway' ;
OR : 'or' ;
ORDER_BY : 'order_by' ;
OUT : 'out' ;
PARTLY : 'partly' ;
RAISES : 'raises' ;
READONLY : 'readonly' ;
REFERENCES : 'references' ;
RELATION : 'relation' ;
RELATIONSHIP : 'relationship' ;
SELECT : 'select' ;
SET : 'set' ;
SIMULATED : 'simulated' ;
STRUCT : 'struct' ;
SWITCH : 'switch' ;
TABLE : 'table' ;
TRUE : 'true' ;
TYPEDEF : 'typedef' ;
UNION : 'union' ;
UNSIGNED : 'unsigned' ;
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
LBRACKET : '[' ;
LE : '<=' ;
LPAREN : '(' ;
LT : '<' ;
MINUS : '-' ;
NE : '!=' | '<>' ;
RBRACE : '}' ;
RBRACKET : ']' ;
RPAREN : ')' ;
SEMI : ';' ;
// These occur only in a size, and in the value of a constant.
OPERATOR : [+*/%|&^~] ;

NUMBER : [0-9]+ ('.' [0-9]+)? ('e' [+\-]? [0-9]+)? ;
STRING : '"' (~["\\] | '\\' .)* '"' | '\'' (~['\\] | '\\' . | '\'\'')* '\'' ;
QUOTED_NAME : '`' (~'`' | '``')+ '`' ;
// ODMG's own examples have names such as Student-IF.
NAME : [\p{L}_] ([\p{L}\p{M}\p{Nd}_] | '-' [\p{L}])* '\''* ;

COMMENT : (('//' | '--') ~[\r\n]* | '/*' .*? '*/') -> skip ;
SPACE : [ \t\r\n\f]+ -> skip ;
