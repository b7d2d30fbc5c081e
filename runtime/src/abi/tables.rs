//! Tables that compiled code looks into, where working the entry out would take longer.

use super::word;

/// How many numerals each table has.
pub const GROUP: usize = 1000;

/// Numerals of up to three digits, as the low halves of packed texts.
#[repr(C)]
pub struct Numerals {
    /// `7` is "7".
    pub plain: [u32; GROUP],
    /// `7` is "007", with zeros in place of the tag and the length.
    pub padded: [u32; GROUP],
}

#[cfg_attr(standalone, unsafe(export_name = super::layout::numerals_symbol!()))]
pub static NUMERALS: Numerals = {
    let mut numerals = Numerals { plain: [0; GROUP], padded: [0; GROUP] };
    let mut integer = 0;
    while integer < GROUP {
        let [hundreds, tens, units] = [integer / 100, integer / 10 % 10, integer % 10];
        let digits = (hundreds | tens << 8 | units << 16) as u32 + u32::from_le_bytes(*b"000\0");
        let count = 1 + (integer >= 10) as u32 + (integer >= 100) as u32;
        numerals.padded[integer] = digits << 8;
        numerals.plain[integer] =
            (digits >> (24 - 8 * count)) << 8 | (8 * count) | word::PACKED_TAG as u32;
        integer += 1;
    }
    numerals
};

/// For each length, the bits that the characters of a packed text take.
#[cfg_attr(standalone, unsafe(export_name = super::layout::masks_symbol!()))]
pub static MASKS: [u64; word::PACKED_CAPACITY + 1] = {
    let mut masks = [0; word::PACKED_CAPACITY + 1];
    let mut length = 1;
    while length < masks.len() {
        masks[length] = (masks[length - 1] | 0xFF) << 8;
        length += 1;
    }
    masks
};

#[cfg(test)]
mod tests {
    use alloc::format;

    use super::*;

    #[test]
    fn numerals_are_packed_texts() {
        let packed = |text: &str| word::short_text(text.bytes().map(u32::from)).unwrap();
        for integer in 0..GROUP {
            assert_eq!(u64::from(NUMERALS.plain[integer]), packed(&format!("{integer}")));
            assert_eq!(
                u64::from(NUMERALS.padded[integer]),
                packed(&format!("{integer:03}")) & MASKS[3]
            );
        }
    }
}
