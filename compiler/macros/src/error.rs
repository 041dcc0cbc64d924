//! Reporting a mistake as a compile error at the token that shows it.

use proc_macro::{Delimiter, Literal, Span, TokenStream};

use crate::tokens::{code, group, template};

pub type Result<T> = std::result::Result<T, MacroError>;

/// A mistake, and the token that shows it.
pub struct MacroError(Span, String);

impl MacroError {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self(span, message.into())
    }

    pub fn report(self) -> TokenStream {
        let message = group(Delimiter::Brace, [Literal::string(&self.1).into()]);
        let placed =
            code("::core::compile_error!").into_iter().chain([message]).map(|mut token| {
                token.set_span(self.0);
                token
            });
        placed.collect()
    }

    /// A statement that reports the mistake only where the `cfg` predicate `condition` holds.
    pub fn report_if(self, condition: &TokenStream) -> TokenStream {
        template("#[cfg(CONDITION)] ERROR", &[("CONDITION", condition), ("ERROR", &self.report())])
    }
}
