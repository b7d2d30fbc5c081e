//! Joins the sections of each class into one output section, and fills that once it has an address.

use cranelift_entity::SecondaryMap;

use super::gather::{Class, Gathered, Place, SectionId};
use super::relocate::{Addresses, Form};
use crate::diagnostic::Problem;

/// Code starts on a cache line, so that its speed does not depend on the size of what comes before.
const CODE_ALIGNMENT: u64 = 64;

pub struct Output<'a> {
    pub class: Class,
    /// That of its first section, which matters only for DWARF.
    pub first_name: &'a str,
    pub size: u64,
    pub alignment: u64,
    /// The writer of the format sets it.
    pub address: u64,
    members: Vec<SectionId>,
}

pub struct Image<'a> {
    pub input: Gathered<'a>,
    pub outputs: Vec<Output<'a>>,
    /// Each section's output, and its offset there.
    positions: SecondaryMap<SectionId, (usize, u64)>,
}

impl<'a> Image<'a> {
    pub fn new(input: Gathered<'a>) -> Self {
        let mut order: Vec<_> = input.sections.iter().collect();
        order.sort_by_key(|(_, section)| (section.class, section.origin));
        let (mut outputs, mut positions) = (Vec::new(), SecondaryMap::new());
        for group in order.chunk_by(|(_, first), (_, second)| {
            first.class == second.class && first.class != Class::Debug
        }) {
            let first = group[0].1;
            let (mut size, mut alignment) =
                (0_u64, if first.class == Class::Code { CODE_ALIGNMENT } else { 1 });
            for &(id, section) in group {
                // A gap would end the unwinding table.
                if section.class != Class::Unwinding {
                    size = size.next_multiple_of(section.alignment);
                }
                positions[id] = (outputs.len(), size);
                size += section.size;
                alignment = alignment.max(section.alignment);
            }
            let members = group.iter().map(|&(id, _)| id).collect();
            outputs.push(Output {
                class: first.class,
                first_name: first.name,
                size,
                alignment,
                address: 0,
                members,
            });
        }
        Self { input, outputs, positions }
    }

    /// The index of its output, and its offset there.
    pub fn position(&self, place: Place) -> (usize, u64) {
        let (output, start) = self.positions[place.section];
        (output, start + place.offset)
    }

    pub fn address(&self, place: Place) -> u64 {
        let (output, offset) = self.position(place);
        self.outputs[output].address + offset
    }

    /// `base` is the address of the whole image.
    pub fn bytes(&self, output: &Output<'_>, base: u64) -> Result<Vec<u8>, Problem> {
        if output.class == Class::Zeros {
            return Ok(Vec::new());
        }
        let mut bytes = vec![0; output.size as usize];
        for &id in &output.members {
            let (section, start) = (&self.input.sections[id], self.positions[id].1);
            let own = &mut bytes[start as usize..][..section.bytes.len()];
            own.copy_from_slice(section.bytes);
            for relocation in &section.relocations {
                let addresses = Addresses {
                    target: self.address(relocation.target),
                    field: output.address + start + relocation.offset,
                    image: base,
                    target_section: self.outputs[self.position(relocation.target).0].address,
                };
                relocation.apply(own, addresses)?;
            }
        }
        Ok(bytes)
    }

    /// The addresses of the words that hold addresses, which a loader must change if it moves the image.
    pub fn pointers(&self) -> Vec<u64> {
        let mut pointers = Vec::new();
        for (section, content) in
            self.input.sections.iter().filter(|(_, each)| each.class != Class::Debug)
        {
            let absolute = content.relocations.iter().filter(|each| each.form == Form::Absolute64);
            pointers
                .extend(absolute.map(|each| self.address(Place { section, offset: each.offset })));
        }
        pointers.sort_unstable();
        pointers
    }
}
