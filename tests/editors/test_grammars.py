"""`gramlab lsp` on grammar files."""

import json
import subprocess

import pytest
from client import GRAMLAB, Client, applied, covered, position, saying

BISON = """%union { int n; }
%token <n> NUM "number"
%type <n> sum top
%start top
%%
top: sum[all] { $$ = $all; } ;
sum: sum '+' sum { $$ = $1 + $3; }
   | "number"
   | '(' NUM ')' { $sum = $NUM; }
   ;
"""
# Each has `sum` at its definition after the marker, an ambiguity, and a line to break.
NOTATIONS = {
    "a.y": (BISON, "sum:", 6),
    "a.gram": ('top ::= sum\nsum ::= sum "+" sum\n  | NUM # sum\nNUM = /[0-9]+/\n', "sum ::=", 4),
    "b.gram": ("top -> sum\nsum -> sum + sum\n  | n\n", "sum ->", 4),
    "a.bnf": ('<top> ::= <sum>\n<sum> ::= <sum> "+" <sum>\n  | "n"\n', "sum> ::=", 4),
    "a.ebnf": ('top = sum ;\nsum = sum, "+", sum\n  | "n" ;\n', "sum =", 4),
    "a.abnf": ('top = sum\nsum = sum "+" SUM\n  / "n"\n', "sum =", 4),
    "a.eag": ('top: sum.\nsum: sum, "+", sum.\nsum: "n".\n', "sum:", 5),
    "a.g4": (
        "grammar a;\ntop: a=sum EOF ;\nsum: sum '+' sum # sum1\n  | N # n ;\nN: D+ ;\nfragment D: [0-9] ;\n",
        "sum:",
        4,
    ),
}
SDF = """module Sums
exports
  sorts Sum Top
  context-free start-symbols Top
  context-free syntax
    Sum -> Top
    Sum "+" Sum -> Sum
    "n" -> Sum
"""


@pytest.fixture
def client():
    with Client() as client:
        yield client.start()


def whole(text):
    return {"start": {"line": 0, "character": 0}, "end": {"line": text.count("\n"), "character": 0}}


def edited(text, edit):
    (change,) = edit["documentChanges"]
    return applied(text, change["edits"])


@pytest.mark.parametrize("name", NOTATIONS)
def test_names_are_found_and_renamed_in_every_notation(client, tmp_path, name):
    path, (text, head, count) = tmp_path / name, NOTATIONS[name]
    client.open(path, text)
    references = client.ask(
        "references", path, position=position(text, head), context={"includeDeclaration": True}
    )
    assert [covered(text, own["range"]).lower() for own in references] == ["sum"] * count
    for reference in references:
        definitions = client.ask("definition", path, position=reference["range"]["start"])
        assert definitions[0]["range"]["start"] == position(text, head)
    assert {"top", "sum"} <= {symbol["name"] for symbol in client.ask("documentSymbol", path)}
    hover = client.ask("hover", path, position=position(text, head))["contents"]["value"]
    assert "FIRST" in hover and "+" in hover.split("FOLLOW")[1]
    renamed = edited(text, client.ask("rename", path, position=position(text, head), newName="total"))
    assert renamed.count("total") == count
    for refused in ["top", "a ; | ( b"]:
        assert client.ask("rename", path, position=position(text, head), newName=refused)["code"] == -32803


def test_sorts_of_sdf_are_defined_after_their_arrows(client, tmp_path):
    path = tmp_path / "Sums.sdf"
    client.open(path, SDF)
    definitions = client.ask("definition", path, position=position(SDF, "Sum ->"))
    assert [own["range"]["start"]["line"] for own in definitions] == [6, 7]
    renamed = edited(SDF, client.ask("rename", path, position=position(SDF, "Sum ->"), newName="E"))
    assert renamed == SDF.replace("Sum", "E").replace("module Es", "module Sums")


def test_a_token_keeps_its_alias_when_it_is_renamed(client, tmp_path):
    path = tmp_path / "a.y"
    client.open(path, BISON)
    (definition,) = client.ask("definition", path, position=position(BISON, '"number"', 1))
    assert definition["range"]["start"] == position(BISON, "NUM")
    renamed = edited(BISON, client.ask("rename", path, position=position(BISON, "NUM"), newName="INT"))
    assert renamed == BISON.replace("NUM", "INT")


def test_a_rename_in_a_lexer_reaches_the_parser_beside_it(client, tmp_path):
    lexer, parser = tmp_path / "L.g4", tmp_path / "P.g4"
    lexer.write_text("lexer grammar L;\nID: [a-z]+ ;\nOTHER: '?' -> type(ID) ;\n")
    parser.write_text("parser grammar P;\noptions { tokenVocab = L; }\ns: ID+ {$ID.text} ;\n")
    client.open(lexer)
    edit = client.ask("rename", lexer, position={"line": 1, "character": 0}, newName="NAME")
    changes = {own["textDocument"]["uri"]: own for own in edit["documentChanges"]}
    for path, version in [(lexer, 1), (parser, None)]:
        assert changes[path.as_uri()]["textDocument"]["version"] == version
        assert applied(path.read_text(), changes[path.as_uri()]["edits"]) == path.read_text().replace(
            "ID", "NAME"
        )


def test_an_unsaved_import_counts_and_so_does_a_saved_one(client, tmp_path):
    lexer, parser = tmp_path / "L.g4", tmp_path / "P.g4"
    lexer.write_text("lexer grammar L;\nA: 'a' ;\n")
    client.open(parser, "parser grammar P;\noptions { tokenVocab = L; }\ns: A 'b' ;\n")
    client.diagnostics(parser, saying("'b'"))
    client.open(lexer, lexer.read_text() + "B: 'b' ;\n")
    client.passed.clear()
    client.diagnostics(parser, lambda found: not found)
    client.notify("textDocument/didClose", {"textDocument": {"uri": lexer.as_uri()}})
    client.passed.clear()
    client.diagnostics(parser, saying("'b'"))
    client.passed.clear()
    lexer.write_text("lexer grammar L;\nA: 'a' ;\nB: 'b' ;\n")
    client.diagnostics(parser, lambda found: not found)


@pytest.mark.parametrize("name", [name for name in NOTATIONS if name != "a.g4"])
def test_counts_come_first_and_then_the_diagnostics_of_check(client, tmp_path, name):
    path, text = tmp_path / name, NOTATIONS[name][0]
    path.write_text(text)
    client.open(path)
    (quick,) = client.diagnostics(path)
    assert quick["message"].startswith("1 shift/reduce conflict on") and "+" in covered(text, quick["range"])
    run = subprocess.run([GRAMLAB, "check", "--json", path], capture_output=True, check=False)
    expected = [(own["message"], own["line"], own["column"]) for own in json.loads(run.stdout)["diagnostics"]]
    starts = [(own["message"].split("\n")[0], own["range"]["start"]) for own in client.diagnostics(path)]
    assert [(message, at["line"] + 1, at["character"] + 1) for message, at in starts] == expected


@pytest.mark.parametrize(("name", "written"), [("a.y", "%left '+'\n"), ("a.gram", "{left}")])
def test_a_quick_fix_is_in_the_notation_of_its_file(client, tmp_path, name, written):
    path, text = tmp_path / name, NOTATIONS[name][0]
    client.open(path, text)
    (conflict,) = client.diagnostics(path)
    actions = client.ask("codeAction", path, range=conflict["range"], context={"diagnostics": [conflict]})
    fixed = edited(text, actions[0]["edit"])
    assert written in fixed and fixed.replace(written, "").split() == text.split()
    assert not path.exists()
    client.change(path, {"text": fixed})
    assert client.diagnostics(path) == client.diagnostics(path) == []
    assert client.ask("codeAction", path, range=whole(fixed), context={"diagnostics": []}) == []


@pytest.mark.parametrize(
    ("name", "broken"),
    [
        ("a.y", "other: sum { $$ = 1;\n  | NUM ;\n"),
        ("a.y", "other: sum ? ;\n"),
        ("a.gram", 'other ::= ( sum "é\n'),
        ("a.gram", "priority nothing > nowhere\n"),
        ("a.g4", "other: ( sum ;\n"),
        ("a.g4", "other: sum\n"),
        ("a.eag", 'other: sum "x".\n'),
    ],
)
def test_an_error_in_one_rule_leaves_the_rest_working(client, tmp_path, name, broken):
    path, (text, head, _) = tmp_path / name, NOTATIONS[name]
    text = text.replace(head, broken + head, 1)
    client.open(path, text)
    client.diagnostics(path)
    found = client.diagnostics(path)
    assert len([own for own in found if own["severity"] == 1]) == 1
    assert name == "a.g4" or saying("ambiguous")(found)
    assert not any("useless" in own["message"] or "not reached" in own["message"] for own in found)
    use = position(text, "sum")
    assert client.ask("definition", path, position=use)[0]["range"]["start"] == position(text, head)


def test_typing_gives_what_opening_gives(client, tmp_path):
    typed, opened, text = tmp_path / "typed.y", tmp_path / "opened.y", BISON
    client.open(typed, text)
    at = position(text, '   | "number"')
    for character in "| sum '*' sum { $$ = 0; }\n":
        edit = {"range": {"start": at, "end": at}, "text": character}
        client.change(typed, edit)
        client.diagnostics(typed)
        text = applied(text, [{**edit, "newText": character}])
        at = {**at, "character": at["character"] + 1}
    client.open(opened, text)
    assert client.diagnostics(typed, saying("ambiguous")) == client.diagnostics(opened, saying("ambiguous"))


def test_a_script_asserts_and_writes_nothing(client, tmp_path):
    path = tmp_path / "a.gram"
    client.open(path, "E -> E + n | n\n:save out.gram\n:assert 2 n + n\n")
    (failed,) = client.diagnostics(path, saying("assertion failed"))
    assert failed["range"]["start"]["line"] == 2
    assert list(tmp_path.iterdir()) == []


def test_a_rename_reaches_changes_pins_and_commands(client, tmp_path):
    path = tmp_path / "a.gram"
    text = (
        'S ::= T "T"\nT ::= "t" | "d" N {adds: T ::= $2}\nN = /[a-z]+/\nexample T "t"\n:assert --as T 1 t\n'
    )
    client.open(path, text)
    renamed = edited(text, client.ask("rename", path, position=position(text, "T ::="), newName="Q"))
    assert renamed == text.replace("T", "Q").replace('"Q"', '"T"')


@pytest.mark.parametrize(("name", "reason"), [("grammar", "reserved"), ("a", "the label a")])
def test_a_rename_that_antlr_would_refuse_is_refused(client, tmp_path, name, reason):
    path, (text, head, _) = tmp_path / "a.g4", NOTATIONS["a.g4"]
    client.open(path, text)
    assert reason in client.ask("rename", path, position=position(text, head), newName=name)["message"]


def test_a_broken_last_rule_is_the_only_error(client, tmp_path):
    path, text = tmp_path / "a.g4", "grammar a;\ns: t EOF ;\nt: label | 'x' ;\nlabel: ( '::' 'n' ;\n"
    client.open(path, text)
    client.diagnostics(path)
    assert [covered(text, own["range"]) for own in client.diagnostics(path)] == ["("]


@pytest.mark.parametrize("exports", ["module.exports =", "export default"])
def test_a_grammar_js_is_run_only_when_the_server_is_told_to(tmp_path, exports):
    path, trace = tmp_path / "grammar.js", tmp_path / "ran"
    text = (
        f"process.getBuiltinModule('fs').writeFileSync({json.dumps(str(trace))}, '');\n"
        f"{exports} grammar({{name: 'sums', rules: {{\n"
        "  sum: $ => choice('n', seq($.sum, '+', $.sum)),\n}});\n"
    )
    # Only the editor has the text.
    path.write_text("export default grammar({});")
    (tmp_path / "package.json").write_text('{"type": "module"}')
    script = tmp_path / "a.gram"
    with Client() as client:
        client.start()
        client.open(path, text)
        assert "`--evaluate`" in client.diagnostics(path, bool)[0]["message"]
        client.open(script, ":load grammar.js\n")
        client.diagnostics(script)
    assert not trace.exists()
    with Client("--evaluate") as client:
        client.start().open(path, text)
        (conflict,) = client.diagnostics(path, bool)
        assert "a conflict within `sum`" in conflict["message"]
        assert conflict["range"]["start"] == position(text, "sum: $")
        (definition,) = client.ask("definition", path, position=position(text, "sum, '+'"))
        assert definition["range"]["start"] == position(text, "sum: $")
    assert trace.exists()
