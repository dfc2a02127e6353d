//! Parses a JSON file to pest's tree of pairs.
#![allow(missing_docs, reason = "pest derives public items")]

use pest::Parser;

#[derive(pest_derive::Parser)]
#[grammar_inline = r#"
WHITESPACE = _{ " " | "\t" | "\r" | "\n" }
text     =  { SOI ~ value ~ EOI }
value    = _{ string | number | object | array | constant }
object   =  { "{" ~ (member ~ ("," ~ member)*)? ~ "}" }
member   =  { string ~ ":" ~ value }
array    =  { "[" ~ (value ~ ("," ~ value)*)? ~ "]" }
constant =  { "true" | "false" | "null" }
string   = @{ "\"" ~ (!("\"" | "\\") ~ ANY)* ~ ("\\" ~ ANY ~ (!("\"" | "\\") ~ ANY)*)* ~ "\"" }
number   = @{ "-"? ~ ASCII_DIGIT+ ~ ("." ~ ASCII_DIGIT+)? ~ (^"e" ~ ("+" | "-")? ~ ASCII_DIGIT+)? }
"#]
struct Json;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let text = std::fs::read_to_string(std::env::args().nth(1).ok_or("usage: pest-json FILE")?)?;
    println!("{}", Json::parse(Rule::text, &text)?.len());
    Ok(())
}
