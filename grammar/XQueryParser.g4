// XQuery 3.1, of which XPath 2.0 to 3.1 are parts. The front end refuses what a
// language or a version lacks. Operators form one flat chain, and it applies
// precedence too.
parser grammar XQueryParser;
options { tokenVocab = XQueryLexer; }

query : expr EOF ;
program : (declaration ';')* expr? EOF ;

declaration
  : 'declare' annotation* 'variable' variable declaredType? initializer
  | 'declare' annotation* 'function' name signature (enclosed | 'external')
  | 'declare' 'context' 'item' ('as' itemType)? initializer
  | setting
  ;
initializer : ':=' single | 'external' (':=' single)? ;
// All that holds no expression. Prolog.cpp has the forms.
setting
  : ('xquery' | 'module' | 'import' | 'declare') (name | STRING | '=' | ',')+ ;
annotation : '%' name ('(' (STRING | NUMBER) (',' (STRING | NUMBER))* ')')? ;
signature : '(' (parameter (',' parameter)*)? ')' declaredType? ;
parameter : variable declaredType? ;

expr : single (',' single)* ;
enclosed : '{' expr? '}' ;
single
  : flwor
  | quantified
  | conditional
  | switchExpr
  | typeswitchExpr
  | tryExpr
  | chain
  ;

flwor : binders (binders | clause)* 'return' single ;
binders
  : 'for' forBinding (',' forBinding)*
  | 'let' letBinding (',' letBinding)*
  | 'for' WINDOW_KIND 'window' forBinding 'start' windowEdge
    ('only'? 'end' windowEdge)?
  ;
forBinding : parameter ('allowing' 'empty')? position? 'in' single ;
letBinding : parameter ':=' single ;
position : 'at' variable ;
windowEdge
  : variable? position? ('previous' variable)? ('next' variable)? 'when' single ;
clause
  : 'where' single
  | 'count' variable
  | 'group' 'by' groupKey (',' groupKey)*
  | 'stable'? 'order' 'by' orderKey (',' orderKey)*
  ;
groupKey : parameter (':=' single)? ('collation' STRING)? ;
orderKey : single DIRECTION? ('empty' EXTREME)? ('collation' STRING)? ;
quantified : QUANTIFIER forBinding (',' forBinding)* 'satisfies' single ;

conditional : 'if' '(' expr ')' 'then' single 'else' single ;
switchExpr : 'switch' '(' expr ')' switchCase+ defaultCase ;
switchCase : ('case' single)+ 'return' single ;
typeswitchExpr : 'typeswitch' '(' expr ')' typeCase+ defaultCase ;
typeCase
  : 'case' (variable 'as')? sequenceType ('|' sequenceType)* 'return' single ;
defaultCase : 'default' variable? 'return' single ;
tryExpr : 'try' enclosed catchCase+ ;
catchCase : 'catch' nameTest ('|' nameTest)* enclosed ;

chain : operand (infix operand)* ;
infix
  : 'or' | 'and' | '=' | RELATION | COMPARE | '||' | 'to' | '+' | '-' | '*'
  | MULTIPLY | '|' | SET_OPERATOR
  ;
operand : ('-' | '+')* (directive | path ('!' path)*) arrow* typeOperator* ;
directive : ('validate' (STRICTNESS | 'type' name)? | PRAGMA+) enclosed ;
arrow : '=>' (name | variable | parenthesized) arguments ;
typeOperator
  : ('instance' 'of' | 'treat' 'as') sequenceType
  | CAST 'as' name '?'?
  ;

path : ('/' | '//')? step (('/' | '//') step)* | '/' ;
step
  : primary (predicate | arguments | lookup)*
  | ('..' | ('@' | NAME '::' | NAMED_KIND '::' | 'namespace' '::')?
            (kindTest | nameTest)) predicate*
  ;
nameTest : name | '*' | WILDCARD ;
predicate : '[' expr ']' ;
arguments : '(' (argument (',' argument)*)? ')' ;
argument : single | '?' ;
lookup : '?' (ncName | NUMBER | '*' | parenthesized) ;

primary
  : STRING
  | NUMBER
  | '.'
  | variable
  | parenthesized
  | functionName arguments
  | functionItem
  | lookup
  | constructor
  ;
variable : '$' name ;
parenthesized : '(' expr? ')' ;
functionItem : name '#' NUMBER | annotation* 'function' signature enclosed ;
constructor
  : direct
  | ('document' | LEAF_KIND | ORDERING | 'array') enclosed
  | (NAMED_KIND | 'namespace' | 'processing-instruction') (name | enclosed)
    enclosed
  | 'map' '{' (single ':' single (',' single ':' single)*)? '}'
  | '[' (single (',' single)*)? ']'
  | TEMPLATE_START (TEXT | enclosed)* TEMPLATE_END
  ;
direct
  : EMPTY_TAG
  | XML_COMMENT
  | XML_INSTRUCTION
  | START_TAG content
  | TAG_AND_ATTRIBUTE attributeValue (ATTRIBUTE_NAME attributeValue)*
    (EMPTY_TAG_END | TAG_END content)
  ;
attributeValue : QUOTE (TEXT | enclosed)* END_QUOTE ;
content : (TEXT | enclosed | direct)* END_TAG ;

declaredType : 'as' sequenceType ;
sequenceType : 'empty-sequence' '(' ')' | itemType ('?' | '*' | '+')? ;
itemType
  : kindTest
  | 'item' '(' ')'
  | annotation* 'function' '(' '*' ')'
  | annotation* 'function' '(' (sequenceType (',' sequenceType)*)? ')'
    declaredType
  | 'map' '(' ('*' | name ',' sequenceType) ')'
  | 'array' '(' ('*' | sequenceType) ')'
  | '(' itemType ')'
  | name
  ;
kindTest
  : (PLAIN_KIND | LEAF_KIND) '(' ')'
  | 'processing-instruction' '(' (ncName | STRING)? ')'
  | NAMED_KIND '(' ((name | '*') (',' name '?'?)?)? ')'
  | SCHEMA_KIND '(' name ')'
  | 'document-node' '(' kindTest? ')'
  ;

name : QUALIFIED_NAME | ncName ;
functionName : QUALIFIED_NAME | plainName ;
// Before a `(`, these words are syntax.
ncName
  : plainName | NAMED_KIND | LEAF_KIND | PLAIN_KIND | SCHEMA_KIND | ARRAY
  | DOCUMENT_NODE | EMPTY_SEQUENCE | FUNCTION | IF | ITEM | MAP | INSTRUCTION
  | SWITCH | TYPESWITCH
  ;
plainName
  : NAME | COMPARE | MULTIPLY | SET_OPERATOR | QUANTIFIER | DIRECTION
  | EXTREME | WINDOW_KIND | STRICTNESS | ORDERING | CAST | ALLOWING | AND | AS
  | AT | BY | CASE | CATCH | COLLATION | CONTEXT_ | COUNT | DECLARE | DEFAULT
  | DOCUMENT | ELSE | EMPTY | END | EXTERNAL | FOR | GROUP | IMPORT_ | IN
  | INSTANCE | LET | MODULE | NAMESPACE | NEXT | OF | ONLY | OR | ORDER
  | PREVIOUS | RETURN | SATISFIES | STABLE | START | THEN | TO | TREAT | TRY
  | TYPE_ | VALIDATE | VARIABLE | WHEN | WHERE | WINDOW | XQUERY
  ;
