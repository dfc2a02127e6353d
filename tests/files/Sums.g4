parser grammar Sums;
sum  : <assoc=right> sum '^' sum | '-' sum | sum ('+' | '-') sum | atom ;
atom : NAME ;
