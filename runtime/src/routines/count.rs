//! Reference counting, for code that does not do it inline.

use crate::value::{Lent, Value};

pub fn retain(value: Lent) {
    core::mem::forget(value.clone());
}

pub fn release(value: Value) {
    drop(value);
}

pub fn destroy(value: Lent) {
    // SAFETY: compiled code calls this when it has counted off the last reference.
    unsafe { value.destroy() }
}

pub fn assign(slot: *mut Value, value: Value) {
    // SAFETY: compiled code passes the address of a global, which always holds a value.
    unsafe { *slot = value }
}

pub fn audit() {
    super::evaluate::forget();
    crate::audit::finish();
}
