/* Assignments, for a lexer with start conditions. */
%define api.token.prefix {T_}
%token NAME NUMBER STRING LABEL DIRECTIVE LET "let" NEVER
%token END 0
%left '+' '-'
%%
file: lines ;
lines: %empty | lines line ;
line: "let" NAME '=' sum end | LABEL ':' | DIRECTIVE NAME | NEVER ;
end: ';' | END ;
sum: sum '+' sum | sum '-' sum | NAME | NUMBER | STRING ;
