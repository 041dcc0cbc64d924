//! Sixteen bytes of a key, held in a vector register on targets that are sure to have one.
//!
//! The optimiser does not choose these instructions by itself. With them, comparing a block takes
//! three instructions instead of seven, and folding its letters takes four instead of fourteen.

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
pub use portable::Block;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub use sse2::Block;

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[allow(unsafe_code)]
mod sse2 {
    use core::arch::x86_64::*;
    use core::mem::transmute;

    use crate::types::Case;

    #[derive(Clone, Copy)]
    pub struct Block(__m128i);

    impl Block {
        #[inline(always)]
        pub fn new(bytes: &[u8; 16]) -> Self {
            // SAFETY: SSE2 is enabled, and the load reads these 16 bytes at any alignment.
            Self(unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) })
        }

        /// Writes `bits` to `room` with one instruction.
        #[inline(always)]
        pub fn store(bits: u128, room: &mut [u8; 16]) {
            // SAFETY: SSE2 is enabled, and the store writes these 16 bytes at any alignment.
            unsafe {
                _mm_storeu_si128(
                    room.as_mut_ptr().cast(),
                    _mm_set_epi64x((bits >> 64) as i64, bits as i64),
                )
            }
        }

        #[inline(always)]
        pub fn halves(self) -> [u64; 2] {
            // SAFETY: both types are 16 bytes that may have any value.
            unsafe { transmute(self.0) }
        }

        /// The block with its ASCII letters in lower case, unless `case` is exact.
        #[inline(always)]
        pub fn folded(self, case: Case) -> Self {
            if let Case::Exact = case {
                return self;
            }
            // SAFETY: SSE2 is enabled.
            Self(unsafe {
                // The addition makes `A` the smallest signed byte, so one comparison finds all
                // capitals.
                let moved = _mm_add_epi8(self.0, _mm_set1_epi8((0x80 - b'A') as i8));
                let is_capital = _mm_cmplt_epi8(moved, _mm_set1_epi8(i8::MIN + 26));
                _mm_or_si128(self.0, _mm_and_si128(is_capital, _mm_set1_epi8(0x20)))
            })
        }

        #[inline(always)]
        pub fn or(self, other: Self) -> Self {
            // SAFETY: SSE2 is enabled.
            Self(unsafe { _mm_or_si128(self.0, other.0) })
        }

        #[inline(always)]
        pub fn xor(self, other: Self) -> Self {
            // SAFETY: SSE2 is enabled.
            Self(unsafe { _mm_xor_si128(self.0, other.0) })
        }

        #[inline(always)]
        pub fn is_zero(self) -> bool {
            // SAFETY: SSE2 is enabled.
            unsafe { _mm_movemask_epi8(_mm_cmpeq_epi8(self.0, _mm_setzero_si128())) == 0xFFFF }
        }
    }
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
mod portable {
    use crate::query::letters::case_bits;
    use crate::types::Case;

    #[derive(Clone, Copy)]
    pub struct Block([u64; 2]);

    impl Block {
        #[inline(always)]
        pub fn new(bytes: &[u8; 16]) -> Self {
            let both = u128::from_le_bytes(*bytes);
            Self([both as u64, (both >> 64) as u64])
        }

        #[inline(always)]
        pub fn store(bits: u128, room: &mut [u8; 16]) {
            *room = bits.to_le_bytes();
        }

        #[inline(always)]
        pub fn halves(self) -> [u64; 2] {
            self.0
        }

        /// The block with its ASCII letters in lower case, unless `case` is exact.
        #[inline(always)]
        pub fn folded(self, case: Case) -> Self {
            self.or(Self([case_bits(self.0[0], case), case_bits(self.0[1], case)]))
        }

        #[inline(always)]
        pub fn or(self, Self([low, high]): Self) -> Self {
            Self([self.0[0] | low, self.0[1] | high])
        }

        #[inline(always)]
        pub fn xor(self, Self([low, high]): Self) -> Self {
            Self([self.0[0] ^ low, self.0[1] ^ high])
        }

        #[inline(always)]
        pub fn is_zero(self) -> bool {
            self.0[0] | self.0[1] == 0
        }
    }
}
