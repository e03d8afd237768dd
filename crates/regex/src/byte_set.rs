//! Sets of bytes: what one position of a pattern accepts.

use std::fmt;
use std::ops::{BitOr, BitOrAssign, Not, RangeInclusive};

/// A bit for each byte value.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct ByteSet([u64; 4]);

impl ByteSet {
    pub fn of(bytes: &[u8]) -> Self {
        bytes.iter().copied().collect()
    }

    /// The set that `\letter` stands for, if it is a shorthand. A capital gives the complement.
    pub fn shorthand(letter: u8) -> Option<Self> {
        let set = match letter.to_ascii_lowercase() {
            b'd' => (b'0'..=b'9').collect(),
            b'h' => Self::of(b" \t"),
            b'v' => (b'\n'..=b'\r').collect(),
            b's' => (b'\t'..=b'\r').chain([b' ']).collect(),
            b'w' => (b'0'..=b'9').chain(b'A'..=b'Z').chain(b'a'..=b'z').chain([b'_']).collect(),
            _ => return None,
        };
        Some(if letter.is_ascii_uppercase() { !set } else { set })
    }

    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.0.iter().zip(other.0).any(|(left, right)| left & right != 0)
    }

    /// The one member of a set of one.
    pub fn single(&self) -> Option<u8> {
        let word = self.0.iter().position(|&bits| bits != 0)?;
        let members: u32 = self.0.iter().map(|bits| bits.count_ones()).sum();
        (members == 1).then(|| word as u8 * 64 + self.0[word].trailing_zeros() as u8)
    }

    /// Adds the other case of each ASCII letter.
    pub fn with_both_cases(mut self) -> Self {
        // All letters lie in the second word, with the two cases 32 bits apart.
        const CAPITALS: u64 = ((1 << 26) - 1) << (b'A' - 64);
        let letters = (self.0[1] | self.0[1] >> 32) & CAPITALS;
        self.0[1] |= letters | letters << 32;
        self
    }

    /// The members as ascending runs of consecutive bytes.
    pub fn ranges(&self) -> impl Iterator<Item = RangeInclusive<u8>> {
        let mut members = (0..=u8::MAX).filter(|&byte| self.contains(byte)).peekable();
        std::iter::from_fn(move || {
            let first = members.next()?;
            let mut last = first;
            while let Some(next) = members.next_if(|&next| next - 1 == last) {
                last = next;
            }
            Some(first..=last)
        })
    }
}

impl FromIterator<u8> for ByteSet {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> Self {
        let mut set = Self::default();
        bytes.into_iter().for_each(|byte| set.0[usize::from(byte / 64)] |= 1 << (byte % 64));
        set
    }
}

impl BitOr for ByteSet {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl BitOrAssign for ByteSet {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl Not for ByteSet {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0.map(|bits| !bits))
    }
}

impl fmt::Debug for ByteSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.ranges()).finish()
    }
}
