%token NUM
%left '+' '-'
%left '*'
%precedence NEG
%%
exp: NUM
   | '(' exp ')'         { $$ = $2; }
   | '-' exp %prec NEG   { $$ = -$2; }
   | exp '+' exp         { $$ = $1 + $3; }
   | exp '-' exp         { $$ = $1 - $3; }
   | exp '*' exp         { $$ = $1 * $3; }
   ;
