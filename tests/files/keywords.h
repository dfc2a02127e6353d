static const struct { const char *word; int token; } keywords[] = {
    {"if", IF}, {"else", ELSE}, {"while", WHILE}, {"typedef", TYPEDEF},
};

static int keyword(const char *text) {
    for (unsigned i = 0; i < sizeof keywords / sizeof *keywords; i++)
        if (strcmp(text, keywords[i].word) == 0) return keywords[i].token;
    return 0;
}

int is_type(const char *name);
