/* JSON to a full tree, as compact as gramlab's: 8 bytes for a token, and 4 for a rule and each child. */
%code requires {
typedef unsigned node;
node leaf(unsigned start, unsigned end);
}
%code {
#include <stdio.h>
#include <stdlib.h>
int yylex(void);
void scan(char *text, size_t length);
static void yyerror(const char *message) { fprintf(stderr, "%s\n", message); }

static unsigned *tokens, token_count, *words, word_count;
static node root;

node leaf(unsigned start, unsigned end) {
    tokens[2 * token_count] = start;
    tokens[2 * token_count + 1] = end;
    return token_count++;
}

static inline node branch(unsigned rule, int count, node first, node second, node third) {
    node parent = word_count | 1u << 31;
    words[word_count++] = rule;
    words[word_count++] = first;
    if (count > 1) words[word_count++] = second;
    if (count > 2) words[word_count++] = third;
    return parent;
}
}
%define api.value.type {node}
%token STRING NUMBER CONSTANT INVALID
%%
text: value { root = $1; } ;
value: STRING { $$ = branch(1, 1, $1, 0, 0); }
     | NUMBER { $$ = branch(2, 1, $1, 0, 0); }
     | CONSTANT { $$ = branch(3, 1, $1, 0, 0); }
     | '{' '}' { $$ = branch(4, 2, $1, $2, 0); }
     | '{' members '}' { $$ = branch(5, 3, $1, $2, $3); }
     | '[' ']' { $$ = branch(6, 2, $1, $2, 0); }
     | '[' values ']' { $$ = branch(7, 3, $1, $2, $3); } ;
members: member | members ',' member { $$ = branch(8, 3, $1, $2, $3); } ;
member: STRING ':' value { $$ = branch(9, 3, $1, $2, $3); } ;
values: value | values ',' value { $$ = branch(10, 3, $1, $2, $3); } ;
%%
int main(int count, char **arguments) {
    FILE *file = count == 2 ? fopen(arguments[1], "rb") : NULL;
    if (!file) return 2;
    fseek(file, 0, SEEK_END);
    size_t length = ftell(file);
    rewind(file);
    char *text = calloc(length + 2, 1);
    if (fread(text, 1, length, file) != length) return 2;
    /* Pages that are never touched cost nothing. */
    tokens = malloc(8 * length + 8);
    words = malloc(16 * length + 16);
    scan(text, length);
    if (yyparse()) return 1;
    printf("%u %u\n", words[root << 1 >> 1], tokens[2 * token_count - 1]);
}
