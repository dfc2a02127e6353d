/* JSON to a full tree in an arena: a node for every token and every rule, as gramlab builds. */
%code requires {
typedef struct node { int kind; unsigned start, end; struct node *child, *next; } node;
node *leaf(int kind, unsigned start, unsigned end);
}
%code {
#include <stdio.h>
#include <stdlib.h>
int yylex(void);
void scan(char *text, size_t length);
static void yyerror(const char *message) { fprintf(stderr, "%s\n", message); }

static node *arena, *arena_end, *root;

node *leaf(int kind, unsigned start, unsigned end) {
    if (arena == arena_end) arena_end = (arena = malloc(sizeof(node) << 20)) + (1 << 20);
    *arena = (node){kind, start, end, NULL, NULL};
    return arena++;
}

static node *branch(int kind, node *first, node *second, node *third) {
    node *last = third ? third : second ? second : first, *parent = leaf(kind, first->start, last->end);
    parent->child = first;
    first->next = second;
    if (second) second->next = third;
    return parent;
}
}
%define api.value.type {node *}
%token STRING NUMBER CONSTANT INVALID
%%
text: value { root = $1; } ;
value: STRING { $$ = branch(1, $1, 0, 0); }
     | NUMBER { $$ = branch(2, $1, 0, 0); }
     | CONSTANT { $$ = branch(3, $1, 0, 0); }
     | '{' '}' { $$ = branch(4, $1, $2, 0); }
     | '{' members '}' { $$ = branch(4, $1, $2, $3); }
     | '[' ']' { $$ = branch(5, $1, $2, 0); }
     | '[' values ']' { $$ = branch(5, $1, $2, $3); } ;
members: member | members ',' member { $$ = branch(6, $1, $2, $3); } ;
member: STRING ':' value { $$ = branch(7, $1, $2, $3); } ;
values: value | values ',' value { $$ = branch(8, $1, $2, $3); } ;
%%
int main(int count, char **arguments) {
    FILE *file = count == 2 ? fopen(arguments[1], "rb") : NULL;
    if (!file) return 2;
    fseek(file, 0, SEEK_END);
    size_t length = ftell(file);
    rewind(file);
    char *text = calloc(length + 2, 1);
    if (fread(text, 1, length, file) != length) return 2;
    scan(text, length);
    if (yyparse()) return 1;
    printf("%u\n", root->end);
}
