"""Jupyter's own test suite for kernels. Its cases on streams, pagers and clearing do not apply."""

import jupyter_kernel_test


class TestConformance(jupyter_kernel_test.KernelTests):
    kernel_name = "gramlab"
    language_name = "gramlab"
    file_extension = ".gram"
    completion_samples = [{"text": ":par", "matches": {":parse"}}]
    complete_code_samples = ["E -> E + E | n", ":parse <<END\nn\nEND", "", "%%yacc\n%%\ns: 'a' ;"]
    incomplete_code_samples = [
        'E ::= ("a"',
        ":parse <<END\nn",
        "%%yacc",
        "%%yacc\n%token A",
        "%%yacc\n%token A\n%%\n",
        "%%yacc\n%%\ns: 'a' { f(",
        "%%yacc\n%{\nint n;",
        "%%antlr\ngrammar G;\ns: 'a'",
    ]
    invalid_code_samples = ['E ::= "a', "%%yacc\n%%\ns: ) ;"]
    code_generate_error = ":nothing"
    code_display_data = [{"code": "S -> a", "mime": "text/html"}]
    code_inspect_sample = ":parse"
