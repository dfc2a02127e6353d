%token IF ELSE NAME
%%
list: %empty
    | list stmt
    ;
stmt: IF NAME stmt
    | IF NAME stmt ELSE stmt
    | type NAME ';'
    | value NAME '!'
    | error ';'               { yyerrok; }
    ;
type: NAME;
value: NAME;
