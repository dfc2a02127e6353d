%option noyywrap
%x COMMENT
%{
#include "decls.tab.h"
#include "keywords.h"
static int depth;
%}
%%
[a-z_]+         { int token = keyword(yytext);
                  if (token) return token;
                  return is_type(yytext) ? TYPE_NAME : NAME; }
[0-9]+          return NUMBER;
"/*"            { depth = 1; BEGIN(COMMENT); }
<COMMENT>"/*"   depth++;
<COMMENT>"*/"   if (--depth == 0) BEGIN(INITIAL);
<COMMENT>.|\n   ;
[ \t\n]         ;
[();*]          return *yytext;
