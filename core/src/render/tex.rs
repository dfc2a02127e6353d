//! Text for LaTeX's typewriter face. Whatever it holds stays text, with any engine and font encoding.

use std::fmt::Write;

use super::view::printable;

/// The signs of textbooks that only the mathematical fonts have.
fn formula(sign: char) -> Option<&'static str> {
    Some(match sign {
        '·' | '•' => r"\bullet",
        'ε' | 'ϵ' => r"\varepsilon",
        '→' => r"\to",
        '←' => r"\leftarrow",
        '⇒' => r"\Rightarrow",
        '…' => r"\ldots",
        '∅' => r"\emptyset",
        '×' => r"\times",
        '÷' => r"\div",
        '¬' => r"\neg",
        '∧' => r"\wedge",
        '∨' => r"\vee",
        '≤' => r"\leq",
        '≥' => r"\geq",
        '≠' => r"\neq",
        '⊣' => r"\dashv",
        '⊥' => r"\bot",
        '∀' => r"\forall",
        '∃' => r"\exists",
        'α' => r"\alpha",
        'β' => r"\beta",
        'γ' => r"\gamma",
        'δ' => r"\delta",
        'λ' => r"\lambda",
        _ => return None,
    })
}

pub fn escaped(text: &str) -> String {
    let (text, mut tex) = (printable(text), String::new());
    for (at, part) in text.split(" -> ").enumerate() {
        if at > 0 {
            tex += r" \makebox[1.05em]{$\to$} ";
        }
        part.chars().for_each(|sign| push(sign, &mut tex));
    }
    tex
}

fn push(sign: char, tex: &mut String) {
    let code = u32::from(sign);
    let _ = match sign {
        // TeX runs blanks together, and drops those at the start.
        ' ' if tex.is_empty() || tex.ends_with([' ', '~']) => write!(tex, "~"),
        // These would be commands, or are made so by packages for some languages.
        '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '"' => write!(tex, r"\symbol{{{code}}}"),
        '\'' => write!(tex, r"\textquotesingle{{}}"),
        // These would make ligatures, or the option of a command before them.
        '-' | '<' | '>' | ',' | '`' | '[' | '*' => write!(tex, r"{{{sign}}}\/"),
        _ if sign.is_ascii() => write!(tex, "{sign}"),
        '…' => write!(tex, r"$\ldots$"),
        _ if let Some(formula) = formula(sign) => {
            let letters = if matches!(sign, '→' | '←' | '⇒') { 2.0 } else { 1.0 };
            write!(tex, r"\makebox[{}em]{{${formula}$}}", 0.525 * letters)
        }
        'À'..='ÿ' if !"ÐÞðþ".contains(sign) => write!(tex, "{sign}"),
        _ => write!(tex, r"\gramlabchar{{{code:04X}}}{{{sign}}}"),
    };
}
