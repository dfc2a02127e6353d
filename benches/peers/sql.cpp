// Parses a file with the library of hyrise/sql-parser, which builds its own tree.
#include <fstream>
#include <sstream>

#include "SQLParser.h"

int main(int count, char **arguments) {
    if (count != 2) return 2;
    std::stringstream text;
    text << std::ifstream(arguments[1]).rdbuf();
    // The tree is not freed, so that only the parse is timed.
    auto result = new hsql::SQLParserResult;
    hsql::SQLParser::parse(text.str(), result);
    return !result->isValid();
}
