//! The `mem*` functions that Rust code expects of a C library. Short lengths are the common case,
//! and take two overlapping moves and no loop.

use core::arch::asm;

/// As wide as every supported processor moves at once.
#[cfg(target_arch = "x86_64")]
type Lane = core::arch::x86_64::__m128i;
#[cfg(target_arch = "aarch64")]
type Lane = core::arch::aarch64::uint8x16_t;

type Block = [Lane; 2];
const BLOCK: usize = size_of::<Block>();

/// Keeps the optimiser from replacing a loop with a call of the very function that it is in.
#[inline(always)]
fn opaque() {
    // SAFETY: it does nothing.
    unsafe { asm!("", options(nostack, preserves_flags)) };
}

/// # Safety
/// There must be a `T` to read at that offset.
#[inline(always)]
unsafe fn read<T>(base: *const u8, offset: usize) -> T {
    // SAFETY: the caller's promise.
    unsafe { base.add(offset).cast::<T>().read_unaligned() }
}

/// # Safety
/// There must be room for a `T` at that offset.
#[inline(always)]
unsafe fn write<T>(base: *mut u8, offset: usize, value: T) {
    // SAFETY: the caller's promise.
    unsafe { base.add(offset).cast::<T>().write_unaligned(value) }
}

/// # Safety
/// As for `memmove`, with a length of one to two `T`s.
#[inline(always)]
unsafe fn move_ends<T>(to: *mut u8, from: *const u8, length: usize) {
    let last = length - size_of::<T>();
    // SAFETY: both ends lie within the length, and are read before either is written.
    unsafe {
        let (head, tail) = (read::<T>(from, 0), read::<T>(from, last));
        write(to, 0, head);
        write(to, last, tail);
    }
}

/// # Safety
/// As for `memmove`, with a length of more than two blocks.
#[inline(never)]
unsafe fn move_blocks(to: *mut u8, from: *const u8, length: usize) {
    let last = length - BLOCK;
    // SAFETY: both ends lie within the length.
    let (head, tail) = unsafe { (read::<Block>(from, 0), read::<Block>(from, last)) };
    // SAFETY: each block lies within the length, and the direction reads it before it is overwritten.
    let move_block = |offset: usize| unsafe {
        write(to, offset, read::<Block>(from, offset));
        opaque();
    };
    let mut offset = BLOCK - to.addr() % BLOCK;
    if to.addr().wrapping_sub(from.addr()) >= length {
        while offset < last {
            move_block(offset);
            offset += BLOCK;
        }
    } else {
        offset = last;
        while offset > BLOCK {
            offset -= BLOCK;
            move_block(offset);
        }
    }
    // SAFETY: both ends lie within the length.
    unsafe {
        write(to, 0, head);
        write(to, last, tail);
    }
}

/// # Safety
/// As for `memmove`.
#[inline(always)]
pub unsafe fn move_bytes(to: *mut u8, from: *const u8, length: usize) {
    // SAFETY: each length goes to a mover that suits it.
    unsafe {
        match length {
            65.. => move_blocks(to, from, length),
            33.. => move_ends::<Block>(to, from, length),
            16.. => move_ends::<Lane>(to, from, length),
            8.. => move_ends::<u64>(to, from, length),
            4.. => move_ends::<u32>(to, from, length),
            2.. => move_ends::<u16>(to, from, length),
            1 => move_ends::<u8>(to, from, length),
            0 => {}
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn memmove(to: *mut u8, from: *const u8, length: usize) -> *mut u8 {
    // SAFETY: the contracts are the same.
    unsafe { move_bytes(to, from, length) };
    to
}

#[unsafe(no_mangle)]
unsafe extern "C" fn memcpy(to: *mut u8, from: *const u8, length: usize) -> *mut u8 {
    // SAFETY: `memcpy` asks more of its caller than `memmove` does.
    unsafe { memmove(to, from, length) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn memset(to: *mut u8, byte: i32, length: usize) -> *mut u8 {
    let blocks = length - length % BLOCK;
    for offset in (0..blocks).step_by(BLOCK) {
        // SAFETY: the block lies within the length.
        unsafe { write(to, offset, [byte as u8; BLOCK]) };
        opaque();
    }
    for offset in blocks..length {
        // SAFETY: the byte lies within the length.
        unsafe { write(to, offset, byte as u8) };
        opaque();
    }
    to
}

#[unsafe(no_mangle)]
unsafe extern "C" fn memcmp(left: *const u8, right: *const u8, length: usize) -> i32 {
    let mut offset = 0;
    // SAFETY: both hold `length` bytes, and `offset` is checked to leave room.
    let words = |offset| unsafe { (read::<u64>(left, offset), read::<u64>(right, offset)) };
    // SAFETY: as above.
    while offset + BLOCK <= length && unsafe { are_same(read(left, offset), read(right, offset)) } {
        offset += BLOCK;
    }
    while length >= 8 && offset < length {
        let (left, right) = words(offset.min(length - 8));
        if left != right {
            return u64::from_be(left).cmp(&u64::from_be(right)) as i32;
        }
        offset += 8;
    }
    for offset in offset..length {
        // SAFETY: the byte lies within the length.
        let (left, right) = unsafe { (read::<u8>(left, offset), read::<u8>(right, offset)) };
        if left != right {
            return i32::from(left) - i32::from(right);
        }
        opaque();
    }
    0
}

#[inline(always)]
fn are_same(left: [u8; BLOCK], right: [u8; BLOCK]) -> bool {
    left.iter().zip(right).fold(true, |is_same, (&left, right)| is_same & (left == right))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn bcmp(left: *const u8, right: *const u8, length: usize) -> i32 {
    opaque();
    // SAFETY: the contracts are the same.
    core::hint::black_box(unsafe { memcmp(left, right, length) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn strlen(text: *const u8) -> usize {
    let mut length = 0;
    // SAFETY: the text goes on until a zero byte.
    while unsafe { read::<u8>(text, length) } != 0 {
        length += 1;
        opaque();
    }
    length
}
