//! No-break spaces, which text has when it was copied from a page or a word processor.

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

const NO_BREAK: [char; 3] = ['\u{a0}', '\u{2007}', '\u{202f}'];

pub fn plain(text: &str) -> String {
    text.replace(NO_BREAK, " ")
}

/// TOML with plain spaces between its tokens. What is quoted may name a folder, and stays.
pub fn plain_outside_quotes(toml: &str) -> String {
    // With a space for each byte, the tokens keep their offsets.
    let padded = NO_BREAK.iter().fold(toml.to_owned(), |text, &space| {
        text.replace(space, &" ".repeat(space.len_utf8()))
    });
    let (mut result, mut done) = (String::new(), 0);
    for token in Source::new(&padded).lex() {
        if let TokenKind::BasicString
        | TokenKind::LiteralString
        | TokenKind::MlBasicString
        | TokenKind::MlLiteralString = token.kind()
        {
            let (start, end) = (token.span().start(), token.span().end());
            result += &plain(&toml[done..start]);
            result += &toml[start..end];
            done = end;
        }
    }
    result + &plain(&toml[done..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_quoted_spaces_stay() {
        let text = "a_=_'~'_#_it's_\nb_=_[\"~\\\"~\",_'''~'~\n~''',_\"\"\"~\"\"\"]_\nc_=_'~";
        for space in NO_BREAK.map(String::from) {
            assert_eq!(
                plain_outside_quotes(&text.replace(['_', '~'], &space)),
                text.replace('_', " ").replace('~', &space)
            );
        }
    }
}
