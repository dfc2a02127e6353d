%token NAME TYPE_NAME NUMBER STRING IF ELSE WHILE TYPEDEF
%%
unit: %empty | unit statement ;
statement: TYPEDEF TYPE_NAME NAME ';'
         | TYPE_NAME '*' NAME ';'
         | IF '(' value ')' statement ELSE statement
         | WHILE '(' value ')' statement
         | value ';' ;
value: atom | value '*' atom ;
atom: NAME | NUMBER | STRING ;
