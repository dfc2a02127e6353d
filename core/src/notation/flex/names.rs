//! Gives each thing one name, whichever way the code of a lexer spells it. A token is `token::NAME`.

use crate::grammar::Text;
use crate::notation::c::{Kind, Lexeme, closing};

const TOKEN: &str = "token::";

/// What Flex defines, as far as that has other names.
const MACROS: &str = "
#define FLEX_SCANNER 1
#define YY_FLEX_MAJOR_VERSION 2
#define YY_FLEX_MINOR_VERSION 6
#define YY_FLEX_SUBMINOR_VERSION 4
#define __STDC__ 1
#define YY_NULL 0
#define YYSTATE YY_START
#define YYText() yytext
#define YYLeng() yyleng
#define yyget_text(...) yytext
#define yyget_leng(...) yyleng
#define yyget_extra(...) yyextra
#define yyset_extra(value, ...) (yyextra = (value))
#define yyinput input
#define yyunput unput
#define yy_start_stack_ptr yy_stack_depth()
#define yyterminate() return 0
";

/// The code that comes before a file's own.
pub fn predefined(prefix: Option<&str>) -> String {
    let mut code = MACROS.to_owned();
    if let Some(prefix) = prefix.filter(|&own| own != "yy") {
        for name in ["text", "leng", "lval", "get_extra", "get_text", "get_leng"] {
            code += &format!("#define {prefix}{name} yy{name}\n");
        }
    }
    code
}

pub fn of_token(name: &str) -> Text {
    format!("{TOKEN}{name}").into()
}

pub fn token_in(name: &str) -> Option<&str> {
    name.strip_prefix(TOKEN)
}

/// Drops namespaces, and makes calls of Flex's statements. `token` tells which token a name is, given its namespace.
pub fn normalised(lexemes: &[Lexeme], token: &dyn Fn(Option<&str>, &str) -> Option<Text>) -> Vec<Lexeme> {
    let sign = |text: &str| Lexeme::new(Kind::Sign, text);
    let (mut output, mut namespace): (Vec<Lexeme>, Option<Text>) = (Vec::new(), None);
    // Lexemes to put before those at some places.
    let mut insertions: Vec<(usize, Vec<Lexeme>)> = Vec::new();
    for at in 0..lexemes.len() {
        while let Some((_, inserted)) = insertions.pop_if(|(place, _)| *place <= at) {
            output.extend(inserted);
        }
        let next = lexemes.get(at + 1).map_or("".into(), |next| next.text.clone());
        let lexeme = lexemes[at].clone();
        let is_member = output.last().is_some_and(|last| last.is(".") || last.is("->"));
        if lexeme.is("::") && !output.last().is_some_and(|last| last.is(">")) {
            continue;
        }
        if lexeme.kind == Kind::Word
            && *next == *"::"
            && !matches!(&*lexeme.text, "return" | "case" | "else" | "const")
        {
            namespace = Some(lexeme.text);
            continue;
        }
        let (namespace, word) = (namespace.take(), &*lexeme.text);
        let end = || closing(lexemes, at + 1).filter(|_| *next == *"(");
        let named =
            |name: &str, namespace| token(namespace, name).map(|own| Lexeme::new(Kind::Word, of_token(&own)));
        match word {
            _ if lexeme.kind != Kind::Word || is_member => output.push(lexeme),
            // The arguments of a constructor only make the token's value.
            _ if let Some(own) = word.strip_prefix("make_").and_then(|name| named(name, Some("token")))
                && let Some(end) = end() =>
            {
                insertions.push((end, if end == at + 2 { vec![own] } else { vec![sign(","), own] }));
            }
            "symbol_type" | "token_type" | "token_kind_type" | "yytokentype" | "yytoken_kind_t"
                if *next == *"(" =>
            {
                output.push(Lexeme::new(Kind::Word, "move"));
            }
            "REJECT" if *next != *"(" && namespace.is_none() => output.extend([lexeme, sign("("), sign(")")]),
            "BEGIN"
                if lexemes.get(at + 1).is_some_and(|next| next.kind != Kind::Sign) && namespace.is_none() =>
            {
                let end = lexemes[at..]
                    .iter()
                    .position(|own| own.is(";") || own.is("}"))
                    .map_or(at + 2, |length| at + length);
                output.extend([lexeme, sign("(")]);
                insertions.push((end, vec![sign(")")]));
            }
            _ if *next != *"("
                && let Some(own) = named(word, namespace.as_deref()) =>
            {
                output.push(own)
            }
            _ => output.push(lexeme),
        }
    }
    output.extend(insertions.into_iter().rev().flat_map(|(_, inserted)| inserted));
    output
}
