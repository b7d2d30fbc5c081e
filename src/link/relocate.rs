//! The relocations that Cranelift and rustc emit for static code, and how each is filled in.

use object::{Architecture, RelocationFlags, RelocationKind, elf};

use super::gather::Place;
use super::{failure, too_large};
use crate::diagnostic::Problem;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Absolute64,
    Absolute32,
    Relative32,
    FromImage32,
    FromSection32,
    /// AArch64's `b` and `bl`.
    Branch26,
    /// AArch64's `adrp`.
    Page21,
    /// The offset in a page, for AArch64's `add` or an access of `1 << scale` bytes.
    Low12 {
        scale: u32,
    },
}

pub struct Relocation {
    pub offset: u64,
    pub form: Form,
    pub target: Place,
    pub addend: i64,
}

#[derive(Clone, Copy)]
pub struct Addresses {
    pub target: u64,
    /// Of the bytes that are filled in.
    pub field: u64,
    pub image: u64,
    pub target_section: u64,
}

impl Form {
    /// Also tells whether it refers to a word that holds the target's address.
    pub fn of(
        architecture: Architecture,
        input: &object::Relocation,
    ) -> Result<(Self, bool), Problem> {
        if let RelocationFlags::Elf { r_type } = input.flags()
            && let Some(particular) = Self::of_processor(architecture, r_type)
        {
            return Ok(particular);
        }
        let form = match (input.kind(), input.size()) {
            (RelocationKind::Absolute, 64) => Self::Absolute64,
            (RelocationKind::Absolute, 32) => Self::Absolute32,
            (RelocationKind::Relative | RelocationKind::PltRelative, 32) => Self::Relative32,
            (RelocationKind::ImageOffset, 32) => Self::FromImage32,
            (RelocationKind::SectionOffset, 32) => Self::FromSection32,
            _ => return Err(failure(format!("unknown relocation {:?}", input.flags()))),
        };
        Ok((form, false))
    }

    fn of_processor(architecture: Architecture, r_type: u32) -> Option<(Self, bool)> {
        if architecture == Architecture::X86_64 {
            let is_indirect = matches!(
                r_type,
                elf::R_X86_64_GOTPCREL | elf::R_X86_64_GOTPCRELX | elf::R_X86_64_REX_GOTPCRELX
            );
            return is_indirect.then_some((Self::Relative32, true));
        }
        Some(match r_type {
            elf::R_AARCH64_CALL26 | elf::R_AARCH64_JUMP26 => (Self::Branch26, false),
            elf::R_AARCH64_ADR_PREL_PG_HI21 => (Self::Page21, false),
            elf::R_AARCH64_ADD_ABS_LO12_NC | elf::R_AARCH64_LDST8_ABS_LO12_NC => {
                (Self::Low12 { scale: 0 }, false)
            }
            elf::R_AARCH64_LDST16_ABS_LO12_NC => (Self::Low12 { scale: 1 }, false),
            elf::R_AARCH64_LDST32_ABS_LO12_NC => (Self::Low12 { scale: 2 }, false),
            elf::R_AARCH64_LDST64_ABS_LO12_NC => (Self::Low12 { scale: 3 }, false),
            elf::R_AARCH64_LDST128_ABS_LO12_NC => (Self::Low12 { scale: 4 }, false),
            elf::R_AARCH64_ADR_GOT_PAGE => (Self::Page21, true),
            elf::R_AARCH64_LD64_GOT_LO12_NC => (Self::Low12 { scale: 3 }, true),
            _ => return None,
        })
    }

    /// COFF keeps an addend in the field itself.
    pub fn stored_addend(self, section: &[u8], offset: u64) -> Result<i64, Problem> {
        let field = section.get(offset as usize..).unwrap_or_default();
        let addend = match self {
            Self::Absolute64 => field.first_chunk().map(|&bytes| i64::from_le_bytes(bytes)),
            _ => field.first_chunk().map(|&bytes| i32::from_le_bytes(bytes).into()),
        };
        addend.ok_or_else(outside_section)
    }
}

fn outside_section() -> Problem {
    failure("a relocation lies outside its section")
}

/// The low bits of a value that fits so many, with its sign.
fn signed(value: i64, bits: u32) -> Result<u32, Problem> {
    let fits = (-1 << (bits - 1)..1 << (bits - 1)).contains(&value);
    fits.then_some((value & ((1 << bits) - 1)) as u32).ok_or_else(too_large)
}

impl Relocation {
    pub fn apply(&self, section: &mut [u8], addresses: Addresses) -> Result<(), Problem> {
        let field = section.get_mut(self.offset as usize..).unwrap_or_default();
        let target = addresses.target as i64 + self.addend;
        let from = |origin: u64| target - origin as i64;
        let old = u32::from_le_bytes(*field.first_chunk().ok_or_else(outside_section)?);
        let new = match self.form {
            Form::Absolute64 => {
                *field.first_chunk_mut().ok_or_else(outside_section)? = target.to_le_bytes();
                return Ok(());
            }
            Form::Absolute32 => signed(target, 32)?,
            Form::Relative32 => signed(from(addresses.field), 32)?,
            Form::FromImage32 => signed(from(addresses.image), 32)?,
            Form::FromSection32 => signed(from(addresses.target_section), 32)?,
            Form::Branch26 => (old & !0x03FF_FFFF) | signed(from(addresses.field) >> 2, 26)?,
            Form::Page21 => {
                let pages = signed((target >> 12) - (addresses.field >> 12) as i64, 21)?;
                (old & !0x60FF_FFE0) | ((pages & 3) << 29) | ((pages >> 2) << 5)
            }
            Form::Low12 { scale } => {
                (old & !0x003F_FC00) | (((target as u32 & 0xFFF) >> scale) << 10)
            }
        };
        field[..4].copy_from_slice(&new.to_le_bytes());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use cranelift_entity::EntityRef;

    use super::{Addresses, Form, Place, Relocation};
    use crate::link::gather::SectionId;

    fn filled(form: Form, instruction: u32, field: u64, target: u64) -> Option<u32> {
        let place = Place { section: SectionId::new(0), offset: 0 };
        let mut bytes = instruction.to_le_bytes();
        let addresses = Addresses { target, field, image: 0, target_section: 0 };
        Relocation { offset: 0, form, target: place, addend: 0 }
            .apply(&mut bytes, addresses)
            .ok()?;
        Some(u32::from_le_bytes(bytes))
    }

    #[test]
    fn a_target_out_of_reach_is_refused() {
        const CALL: u32 = 0x9400_0000;
        assert_eq!(filled(Form::Branch26, CALL, 0, (1 << 27) - 4), Some(0x95FF_FFFF));
        assert_eq!(filled(Form::Branch26, CALL, 1 << 27, 0), Some(0x9600_0000));
        assert_eq!(filled(Form::Branch26, CALL, 0, 1 << 27), None);
        assert_eq!(filled(Form::Relative32, 0, 4, 0), Some(0xFFFF_FFFC));
        assert_eq!(filled(Form::Relative32, 0, 0, 1 << 31), None);
    }
}
