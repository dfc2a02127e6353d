parser grammar Markup;
options { tokenVocab = MarkupLexer; }
import Sums;

page : (TEXT | tag)* EOF ;
tag  : OPEN name=NAME value[1]? (CLOSE | EOF) { count++; } # Plain
     | OPEN '!' ~(CLOSE | OPEN)* CLOSE                     # Remark
     ;
value[int depth] returns [int n] : {depth < 9}? '=' sum ;
atom : NUMBER | QUOTED ;
