// The tokens of XQuery 3.1, and so of XPath 2.0 to 3.1.
lexer grammar XQueryLexer;

// A `<` opens an element only where no comparison could go on in that way, so
// each of these reaches as far as it must to tell.
EMPTY_TAG : '<' Qualified Space? '/>' ;
START_TAG : '<' Qualified Space? '>' -> pushMode(Content) ;
TAG_AND_ATTRIBUTE : '<' Qualified Space Qualified Space? '=' -> pushMode(Tag) ;
XML_COMMENT : '<!--' .*? '-->' ;
XML_INSTRUCTION : '<?' Part (Space .*?)? '?>' ;
PRAGMA : '(#' .*? '#)' ;
TEMPLATE_START : '``[' -> pushMode(Template) ;
COMMENT_START : '(:' -> skip, pushMode(Comment) ;
SPACE : Space -> skip ;

LBRACE : '{' -> pushMode(DEFAULT_MODE) ;
RBRACE : '}' -> popMode ;
LPAREN : '(' ;
RPAREN : ')' ;
LBRACKET : '[' ;
RBRACKET : ']' ;
EQUALS : '=' ;
RELATION : '!=' | '<' | '<=' | '>' | '>=' | '<<' | '>>' ;
ARROW : '=>' ;
ASSIGN : ':=' ;
PLUS : '+' ;
MINUS : '-' ;
STAR : '*' ;
BAR : '|' ;
BARS : '||' ;
BANG : '!' ;
SLASH : '/' ;
SLASHES : '//' ;
DOT : '.' ;
DOTS : '..' ;
AT_SIGN : '@' ;
COLON : ':' ;
COLONS : '::' ;
COMMA : ',' ;
SEMICOLON : ';' ;
DOLLAR : '$' ;
HASH : '#' ;
PERCENT : '%' ;
QUESTION : '?' ;

// No keyword is reserved: see `ncName` in the parser.
COMPARE : 'eq' | 'ne' | 'lt' | 'le' | 'gt' | 'ge' | 'is' ;
MULTIPLY : 'div' | 'idiv' | 'mod' ;
SET_OPERATOR : 'union' | 'intersect' | 'except' ;
QUANTIFIER : 'some' | 'every' ;
DIRECTION : 'ascending' | 'descending' ;
EXTREME : 'greatest' | 'least' ;
WINDOW_KIND : 'tumbling' | 'sliding' ;
STRICTNESS : 'lax' | 'strict' ;
ORDERING : 'ordered' | 'unordered' ;
CAST : 'cast' | 'castable' ;
SCHEMA_KIND : 'schema-element' | 'schema-attribute' ;
PLAIN_KIND : 'node' | 'namespace-node' ;
LEAF_KIND : 'text' | 'comment' ;
NAMED_KIND : 'element' | 'attribute' ;
ALLOWING : 'allowing' ;
AND : 'and' ;
ARRAY : 'array' ;
AS : 'as' ;
AT : 'at' ;
BY : 'by' ;
CASE : 'case' ;
CATCH : 'catch' ;
COLLATION : 'collation' ;
CONTEXT_ : 'context' ;
COUNT : 'count' ;
DECLARE : 'declare' ;
DEFAULT : 'default' ;
DOCUMENT : 'document' ;
DOCUMENT_NODE : 'document-node' ;
ELSE : 'else' ;
EMPTY : 'empty' ;
EMPTY_SEQUENCE : 'empty-sequence' ;
END : 'end' ;
EXTERNAL : 'external' ;
FOR : 'for' ;
FUNCTION : 'function' ;
GROUP : 'group' ;
IF : 'if' ;
IMPORT_ : 'import' ;
IN : 'in' ;
INSTANCE : 'instance' ;
ITEM : 'item' ;
LET : 'let' ;
MAP : 'map' ;
MODULE : 'module' ;
NAMESPACE : 'namespace' ;
NEXT : 'next' ;
OF : 'of' ;
ONLY : 'only' ;
OR : 'or' ;
ORDER : 'order' ;
PREVIOUS : 'previous' ;
INSTRUCTION : 'processing-instruction' ;
RETURN : 'return' ;
SATISFIES : 'satisfies' ;
STABLE : 'stable' ;
START : 'start' ;
SWITCH : 'switch' ;
THEN : 'then' ;
TO : 'to' ;
TREAT : 'treat' ;
TRY : 'try' ;
TYPE_ : 'type' ;
TYPESWITCH : 'typeswitch' ;
VALIDATE : 'validate' ;
VARIABLE : 'variable' ;
WHEN : 'when' ;
WHERE : 'where' ;
WINDOW : 'window' ;
XQUERY : 'xquery' ;

STRING : '"' (~'"' | '""')* '"' | '\'' (~'\'' | '\'\'')* '\'' ;
NUMBER : ([0-9]+ ('.' [0-9]*)? | '.' [0-9]+) ([eE] [+\-]? [0-9]+)? ;
WILDCARD : Part ':*' | '*:' Part | Braced '*' ;
QUALIFIED_NAME : Part ':' Part | Braced Part ;
NAME : Part ;

fragment Space : [ \t\r\n]+ ;
fragment Braced : 'Q{' ~[{}]* '}' ;
fragment Qualified : Part (':' Part)? ;
fragment Reference : '&' ('#' [0-9]+ | '#x' [0-9a-fA-F]+ | [a-z]+) ';' ;
fragment Part : Letter (Letter | [0-9.\-\u00B7\u0300-\u036F\u203F-\u2040])* ;
fragment Letter
  : [A-Za-z_\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u02FF\u0370-\u037D\u037F-\u1FFF]
  | [\u200C-\u200D\u2070-\u218F\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF]
  | [\uFDF0-\uFFFD\u{10000}-\u{EFFFF}]
  ;

// Comments nest.
mode Comment;
COMMENT_INNER : '(:' -> skip, pushMode(Comment) ;
COMMENT_END : ':)' -> skip, popMode ;
COMMENT_TEXT : (~[(:]+ | .) -> skip ;

// In a start tag, after the first `=`.
mode Tag;
ATTRIBUTE_NAME : Qualified Space? '=' ;
QUOTE : '"' -> pushMode(InQuotes) ;
APOSTROPHE : '\'' -> type(QUOTE), pushMode(InApostrophes) ;
TAG_END : '>' -> mode(Content) ;
EMPTY_TAG_END : '/>' -> popMode ;
TAG_SPACE : Space -> skip ;

mode InQuotes;
TEXT : (~["{}<&] | '""' | '{{' | '}}' | Reference)+ ;
END_QUOTE : '"' -> popMode ;
QUOTED_BRACE : '{' -> type(LBRACE), pushMode(DEFAULT_MODE) ;

mode InApostrophes;
SINGLE_TEXT : (~['{}<&] | '\'\'' | '{{' | '}}' | Reference)+ -> type(TEXT) ;
SINGLE_END : '\'' -> type(END_QUOTE), popMode ;
SINGLE_BRACE : '{' -> type(LBRACE), pushMode(DEFAULT_MODE) ;

mode Content;
END_TAG : '</' Qualified Space? '>' -> popMode ;
CONTENT_TEXT : (~[{}<&] | '{{' | '}}' | Reference)+ -> type(TEXT) ;
CONTENT_CDATA : '<![CDATA[' .*? ']]>' -> type(TEXT) ;
CONTENT_BRACE : '{' -> type(LBRACE), pushMode(DEFAULT_MODE) ;
CONTENT_EMPTY_TAG : EMPTY_TAG -> type(EMPTY_TAG) ;
CONTENT_START_TAG
  : '<' Qualified Space? '>' -> type(START_TAG), pushMode(Content) ;
CONTENT_TAG_AND_ATTRIBUTE
  : '<' Qualified Space Qualified Space? '='
    -> type(TAG_AND_ATTRIBUTE), pushMode(Tag) ;
CONTENT_COMMENT : XML_COMMENT -> type(XML_COMMENT) ;
CONTENT_INSTRUCTION : XML_INSTRUCTION -> type(XML_INSTRUCTION) ;

// In a string constructor. The backtick after a `}` is taken for text.
mode Template;
TEMPLATE_END : ']``' -> popMode ;
TEMPLATE_BRACE : '`{' -> type(LBRACE), pushMode(DEFAULT_MODE) ;
TEMPLATE_TEXT : (~[`\]]+ | .) -> type(TEXT) ;
