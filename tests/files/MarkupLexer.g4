lexer grammar MarkupLexer;
options { caseInsensitive = true; }

OPEN    : '<' -> pushMode(INSIDE) ;
COMMENT : '<!--' .*? '-->' -> channel(HIDDEN) ;
TEXT    : ~[<]+ ;

mode INSIDE;
CLOSE  : '>' -> popMode ;
BANG   : '!' ;
EQUALS : '=' ;
PLUS   : '+' ;
MINUS  : '-' ;
POWER  : '^' ;
NAME   : [\p{L}_]+ ;
NUMBER : DIGIT+ ;
HEX    : '0x' (DIGIT | 'a'..'f')+ -> type(NUMBER) ;
QUOTE  : '\'' -> more, pushMode(QUOTING) ;
NOTE   : '//' ~[\n]* ('\n' | EOF) -> skip ;
SPACE  : [ \t\u000A] -> skip ;
fragment DIGIT : [0-9] ;

mode QUOTING;
QUOTED : '\'' -> popMode ;
LETTER : . -> more ;
