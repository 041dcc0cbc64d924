//! A fast search for the next separator, which is nearly always only a few bytes away.

/// The index of the first `a` or `b` in `text`.
///
/// A call to `memchr` costs more than a short field does, so the first bytes are searched here,
/// eight at a time.
#[inline(always)]
pub fn either(a: u8, b: u8, text: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let mut start = 0;
    while let (..32, Some(word)) = (start, text[start..].first_chunk()) {
        let word = u64::from_le_bytes(*word);
        let (x, y) = (word ^ (ONES * a as u64), word ^ (ONES * b as u64));
        // Subtracting one from a zero byte sets its top bit. That can also happen in later bytes,
        // but the first such byte is always a real match.
        let found = (x.wrapping_sub(ONES) & !x | y.wrapping_sub(ONES) & !y) & (ONES << 7);
        if found != 0 {
            return Some(start + found.trailing_zeros() as usize / 8);
        }
        start += 8;
    }
    if text.len() - start < 8 {
        return Some(start + text[start..].iter().position(|&byte| byte == a || byte == b)?);
    }
    Some(start + memchr::memchr2(a, b, &text[start..])?)
}
