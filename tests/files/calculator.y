%{
static const char *closing = "%}";
%}
%require "3.8"
%define api.value.type {struct { int n; }}
%code requires { #include <map> /* } */ }
%token <std::map<int, int>> NUM 300 _("number")
%token ASSIGN ":=" LET
%nonassoc '<'
%left '+' '-'
%precedence NEG
%right '^'
%%
program: %empty | program line
line[out]
  : LET { open_scope('{'); } NUM[name] ":=" sum '\n'
  | sum ';' { puts("}"); // }
            }
  | error ';'
  ;
sum: sum '<' sum | sum '+' sum | sum '-' sum | sum '^' sum
   | '-' sum %prec NEG
   | "number"
%%
int main(void) { return yyparse(); // it's fine: {
