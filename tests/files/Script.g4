grammar Script;

script : stat* EOF ;

stat
    : 'if' expr 'then' stat ('else' stat)?
    | ID '=' expr ';'
    | 'print' expr ';'
    | '{' stat* '}'
    ;

expr
    : expr '*' expr    # Product
    | expr '+' expr    # Sum
    | '(' expr ')'     # Group
    | ID               # Name
    | INT              # Number
    ;

ID      : [a-z]+ ;
INT     : [0-9]+ ;
COMMENT : '/*' (COMMENT | .)*? '*/' -> skip ;
WS      : [ \t\r\n]+ -> skip ;
