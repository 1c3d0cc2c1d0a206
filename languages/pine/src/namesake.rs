//! Recognises TradingView's language, which has the same name and the same extension.
//!
//! Invariant: it only words the failure of a file that has been rejected. It never rejects one.

use crate::error::{Error, ErrorKind};
use crate::lexer::{self, Symbol, Token, TokenKind};
use crate::text::Text;

/// What its scripts call in order to declare their kind, or to draw.
const CALLS: [&str; 9] =
    ["indicator", "strategy", "library", "study", "plot", "plotshape", "plotchar", "hline", "alertcondition"];

/// Its scripts have a `//@version=` line or call one of those outside all braces, and have no `fn name(`.
pub(crate) fn recognise(text: &Text) -> Option<Error> {
    let tokens = lexer::scan(text);
    let is = |token: &Token, symbol| token.kind == TokenKind::Symbol(symbol);
    if tokens.windows(3).any(|three| is(&three[0], Symbol::Fn) && is(&three[2], Symbol::OpenParen)) {
        return None;
    }
    let mut depth = 0;
    let (_, sign) = tokens.iter().enumerate().find(|&(index, token)| {
        depth += token.brace_balance();
        match &token.kind {
            TokenKind::Comment => {
                let words = text.source.text()[token.span.range()].trim_start_matches(['/', ' ', '\t']);
                words.strip_prefix("@version").is_some_and(|rest| rest.trim_start().starts_with('='))
            }
            TokenKind::Name(name) => {
                let is_called = tokens.get(index + 1).is_some_and(|next| is(next, Symbol::OpenParen));
                depth == 0 && is_called && CALLS.contains(&name.as_str())
            }
            _ => false,
        }
    })?;
    Some(Error { span: sign.span, kind: ErrorKind::TradingView })
}
