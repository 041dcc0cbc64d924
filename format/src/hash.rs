//! The universal hash families. A function is a value of one of these types with random fields.

/// A function that passes a folded key to its argument, one piece at a time.
pub type Pieces<'a> = &'a dyn Fn(&mut dyn FnMut(&[u8]));

/// Maps a uniform 64-bit `hash` to `0..range` with no division.
#[inline(always)]
pub const fn scale(hash: u64, range: u32) -> u32 {
    ((hash as u128 * range as u128) >> 64) as u32
}

/// 2⁶⁴ divided by the golden ratio. It is odd, and its multiples are spread evenly.
pub const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;

/// A bijection that is not linear, followed by multiply-shift with an odd `multiplier`. The first
/// step keeps regular keys from having regular hashes. The second is universal within a factor of
/// two, if the multiplier is random.
#[inline(always)]
pub const fn mix_and_multiply(x: u64, multiplier: u64) -> u64 {
    (x ^ x >> 32).wrapping_mul(multiplier)
}

/// The high 64 bits of (a·x + b) mod 2¹²⁸: strongly universal on 64-bit words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MultiplyAddShift {
    /// The multiplier.
    pub a: u128,
    /// The addend.
    pub b: u128,
}

impl MultiplyAddShift {
    /// The function whose parameters are the next four words of `random`.
    pub fn draw(mut random: impl FnMut() -> u64) -> Self {
        let mut wide = || u128::from(random()) | u128::from(random()) << 64;
        Self { a: wide(), b: wide() }
    }

    /// The hash of `x`.
    #[inline(always)]
    pub const fn hash(&self, x: u64) -> u64 {
        (self.a.wrapping_mul(x as u128).wrapping_add(self.b) >> 64) as u64
    }
}

/// Pair-multiply-shift over the words of a short key: its high 33 bits are strongly universal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PairMultiplyShift {
    /// What is added to each word.
    pub a: [u64; 4],
    /// The multiplier of the length.
    pub a_len: u64,
    /// The addend.
    pub b: u64,
}

impl PairMultiplyShift {
    /// The function whose parameters are the next six words of `random`.
    pub fn draw(mut random: impl FnMut() -> u64) -> Self {
        Self { a: [random(), random(), random(), random()], a_len: random(), b: random() }
    }

    /// The hash of the key with these `words` and this length.
    #[inline(always)]
    pub fn hash(&self, [w0, w1, w2, w3]: [u32; 4], len: usize) -> u64 {
        let length = self.a_len.wrapping_mul(len as u64).wrapping_add(self.b);
        self.pairs(w0 as u64, [w1, w2, w3]).wrapping_add(length)
    }

    /// A hash with one multiplication fewer, for a length of at most 128 that sits above bit 32 of
    /// the first word. That word is then 40 bits wide, so the high 25 bits are strongly universal.
    #[inline(always)]
    pub fn hash_with_length_in_word(&self, words: [u32; 4], len: usize) -> u64 {
        self.hash_of_words_and_length(words, len).wrapping_add(self.b)
    }

    /// The same with no addend, so it uses only the parameters `a`.
    #[inline(always)]
    pub fn hash_of_words_and_length(&self, [w0, w1, w2, w3]: [u32; 4], len: usize) -> u64 {
        self.pairs(w0 as u64 | (len as u64) << 32, [w1, w2, w3])
    }

    /// The hash of the `words` alone, with no length and no addend.
    #[inline(always)]
    pub fn hash_of_words(&self, [w0, w1, w2, w3]: [u32; 4]) -> u64 {
        self.pairs(w0 as u64, [w1, w2, w3])
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn pairs(&self, w0: u64, [w1, w2, w3]: [u32; 3]) -> u64 {
        let [a0, a1, a2, a3] = self.a;
        let front = a0.wrapping_add(w0).wrapping_mul(a1.wrapping_add(w1 as u64));
        front.wrapping_add(a2.wrapping_add(w2 as u64).wrapping_mul(a3.wrapping_add(w3 as u64)))
    }
}

/// The NH family of Black, Halevi, Krawczyk, Krovetz and Rogaway, on up to eight 16-byte blocks.
///
/// A key's hash is the sum of its blocks' [products](Self::product), modulo 2¹²⁸. Two different
/// keys with equally many blocks have the same sum with probability at most 2⁻⁶⁴.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Nh {
    /// What is added to the two halves of each block.
    pub addends: [[u64; 2]; 8],
}

impl Nh {
    /// The parameters of a function that is never used.
    pub const UNUSED: Self = Self { addends: [[0; 2]; 8] };

    /// The function whose parameters are the next sixteen words of `random`.
    pub fn draw(mut random: impl FnMut() -> u64) -> Self {
        Self { addends: core::array::from_fn(|_| [random(), random()]) }
    }

    /// What the block with this `number` adds to the sum.
    #[inline(always)]
    pub fn product(&self, number: usize, [low, high]: [u64; 2]) -> u128 {
        let [a, b] = self.addends[number];
        a.wrapping_add(low) as u128 * b.wrapping_add(high) as u128
    }

    /// Splits a `sum` of products into the four words that are hashed next, the lowest first.
    #[inline(always)]
    pub(crate) const fn words(sum: u128) -> [u32; 4] {
        [sum as u32, (sum >> 32) as u32, (sum >> 64) as u32, (sum >> 96) as u32]
    }
}

/// A key as a polynomial over the field of 2⁶¹ − 1 elements, evaluated at a random point.
///
/// The coefficients are the key's 7-byte pieces and then its length, so two different keys of at
/// most L bytes agree at no more than ⌈L/7⌉ points.
#[derive(Clone, Copy, Debug)]
pub struct Polynomial {
    point: u64,
}

impl Polynomial {
    /// The size of the field.
    pub const PRIME: u64 = (1 << 61) - 1;

    const PIECE: u64 = 7;

    /// The function that evaluates at `point`, taken modulo the prime.
    pub const fn at(point: u64) -> Self {
        Self { point: point % Self::PRIME }
    }

    /// The hash of the bytes of `key`.
    #[inline]
    pub fn hash(self, key: Pieces<'_>) -> u64 {
        let (mut sum, mut piece, mut len) = (0, 0, 0);
        key(&mut |mut bytes| {
            while let Some(&first) = bytes.first() {
                let (bits, taken) = match (bytes.first_chunk(), len % Self::PIECE) {
                    (Some(&word), 0) => (u64::from_le_bytes(word) << 8 >> 8, Self::PIECE),
                    (_, place) => (u64::from(first) << (8 * place), 1),
                };
                (piece, len, bytes) = (piece | bits, len + taken, &bytes[taken as usize..]);
                if len % Self::PIECE == 0 {
                    sum = self.horner(sum, core::mem::take(&mut piece));
                }
            }
        });
        if len % Self::PIECE != 0 {
            sum = self.horner(sum, piece);
        }
        self.horner(sum, len)
    }

    #[inline]
    fn horner(self, sum: u64, coefficient: u64) -> u64 {
        let wide = u128::from(sum) * u128::from(self.point) + u128::from(coefficient);
        // 2⁶¹ ≡ 1, so the high bits fold onto the low ones.
        ((wide as u64 & Self::PRIME) + (wide >> 61) as u64) % Self::PRIME
    }
}
