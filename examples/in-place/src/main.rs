use in_place::{KEYWORDS, Token, VOWELS, port};

fn main() {
    assert_eq!(KEYWORDS.get("otherwise"), Some(&Token::Else));
    assert!(VOWELS.contains(&'e'));
    assert_eq!(port("HTTPS"), Some(443));
    println!("every table answered");
}
