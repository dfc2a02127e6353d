%option caseless stack noyywrap
%x TEXT COMMENT
%{
#define GIVE(token) return T_##token
%}
letter  [[:alpha:]_\200-\377]
digits  [0-9]+
%%
let                     GIVE(LET);
^"#"{letter}+           return T_DIRECTIVE;
{letter}+/":"           return T_LABEL;
{letter}+               { if (is_number(yytext)) return T_NUMBER; return T_NAME; }
0x{digits}              |
{digits}                { yylval = strtol(yytext, NULL, 0); return T_NUMBER; }
\"                      { BEGIN(TEXT); yymore(); }
<TEXT>{
  \\.|[^"\\]            yymore();
  \"                    { BEGIN INITIAL; return T_STRING; }
}
<INITIAL,COMMENT>"/*"   yy_push_state(COMMENT);
<COMMENT>"*/"           yy_pop_state();
<COMMENT>.|\n           /* nothing */
<COMMENT><<EOF>>        { yyerror("open comment"); yyterminate(); }
"?"                     { unput('!'); }
"@"                     enter_comment();
"%"                     yyterminate();
[ \t\n]                 ;
.                       return *yytext;
%%
int is_number(const char *text) { return 0; }
static void enter_comment(void) { yy_push_state(COMMENT); }
