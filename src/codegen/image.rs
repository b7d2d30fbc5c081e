//! The first content of a program's static memory.

#[derive(Clone, Default)]
pub struct Image {
    pub bytes: Vec<u8>,
    /// The offset of each word that holds an address, and the offset that it points to.
    pub pointers: Vec<(usize, usize)>,
}

impl Image {
    pub fn zeroed(size: usize) -> Self {
        Self { bytes: vec![0; size], pointers: Vec::new() }
    }

    pub fn put_word(&mut self, offset: usize, word: u64) {
        self.bytes[offset..offset + 8].copy_from_slice(&word.to_le_bytes());
    }
}
