%option full 8bit noyywrap nounput noinput never-interactive
%{
#include "json.h"
static char *origin;
#define TOKEN(kind) yylval = leaf( yytext - origin, yytext - origin + yyleng); return kind
%}
%%
[ \t\r\n]+
[][{}:,]                                                        { TOKEN(yytext[0]); }
\"([^"\\\x00-\x1F]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*\"          { TOKEN(STRING); }
-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?                  { TOKEN(NUMBER); }
true|false|null                                                 { TOKEN(CONSTANT); }
.                                                               { return INVALID; }
%%
void scan(char *text, size_t length) { yy_scan_buffer(origin = text, length + 2); }
