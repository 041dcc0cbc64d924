//! Quoting for the shell, so that a remedy can be pasted into a command.

/// `text` in quotes, as one word of a shell command.
pub fn quote(text: &str) -> String {
    if text.contains(|letter: char| letter.is_control() || letter == '\'') {
        format!("$'{}'", text.escape_debug())
    } else {
        format!("'{text}'")
    }
}
