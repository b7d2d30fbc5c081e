//! Gathers the compiled functions and the program's data in an object file.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::offset_of;

use cranelift_entity::EntityRef;
use cranelift_module::{DataDescription, DataId, FuncId, Linkage, Module as _, ModuleRelocTarget};
use cranelift_object::{ObjectBuilder, ObjectModule};
use esoc_runtime::abi::layout::{HEADER_SYMBOL, ProgramHeader};

use super::dwarf;
use super::header::Header;
use super::image::Image;
use super::module::{Module, internal_error};
use super::symbol::{Area, Symbol};
use crate::diagnostic::Problem;

impl Module<'_> {
    fn symbols_used(&self) -> BTreeSet<Symbol> {
        let relocations = self.compiled.values().flat_map(|compiled| &compiled.relocations);
        let referenced = relocations.filter_map(|relocation| match relocation.name {
            ModuleRelocTarget::User { namespace, index } => Some(Symbol::decode(namespace, index)),
            _ => None,
        });
        referenced.chain(self.compiled.keys().copied()).collect()
    }

    /// The bytes of the object file.
    pub fn finish(mut self) -> Result<Vec<u8>, Problem> {
        for symbol in self.symbols_used() {
            if let Symbol::Preserving(routine) = symbol {
                let wrapper = self.compile(symbol, |code| code.forward_from_scratch(routine))?;
                self.compiled.insert(symbol, wrapper);
            }
        }
        let names = cranelift_module::default_libcall_names();
        let builder =
            ObjectBuilder::new(self.quick.clone(), "program", names).map_err(internal_error)?;
        let mut object = ObjectModule::new(builder);
        let functions = self.fill(&mut object).map_err(internal_error)?;
        let header = Header::of(&self);
        let first_watch = header.watches;
        let header = define_header(&mut object, header, &functions).map_err(internal_error)?;
        let mut product = object.finish();
        if self.options.debug_info {
            dwarf::add(&self, &functions, (header, first_watch), &mut product)
                .map_err(internal_error)?;
        }
        product.emit().map_err(internal_error)
    }

    fn fill(
        &self,
        object: &mut ObjectModule,
    ) -> Result<Vec<(Symbol, FuncId)>, Box<dyn std::error::Error>> {
        let mut targets = BTreeMap::new();
        for symbol in self.symbols_used() {
            let name = self.name_of(symbol);
            let linkage = match symbol {
                Symbol::Area(Area::Data) => Linkage::Local,
                Symbol::Routine(_) | Symbol::PreservingIntegers(_) | Symbol::Area(_) => {
                    Linkage::Import
                }
                Symbol::Procedure(procedure) if procedure.index() == 0 => Linkage::Export,
                _ => Linkage::Local,
            };
            let target: ModuleRelocTarget = match symbol {
                Symbol::Area(Area::Data) => define_data(object, &name, linkage, self.data.clone())?,
                Symbol::Area(_) => object.declare_data(&name, linkage, true, false)?.into(),
                _ => object.declare_function(&name, linkage, &self.signature(symbol))?.into(),
            };
            targets.insert(symbol, target);
        }
        for (symbol, compiled) in &self.compiled {
            let id = FuncId::from_name(&targets[symbol]);
            let mut relocations = compiled.relocations.clone();
            for relocation in &mut relocations {
                match &mut relocation.name {
                    ModuleRelocTarget::User { namespace, index } => {
                        relocation.name = targets[&Symbol::decode(*namespace, *index)].clone();
                    }
                    ModuleRelocTarget::FunctionOffset(function, _) => *function = id,
                    _ => {}
                }
            }
            object.define_function_bytes(id, compiled.alignment, &compiled.bytes, &relocations)?;
        }
        Ok(self
            .compiled
            .keys()
            .map(|symbol| (*symbol, FuncId::from_name(&targets[symbol])))
            .collect())
    }
}

fn define_header(
    object: &mut ObjectModule,
    header: Header,
    functions: &[(Symbol, FuncId)],
) -> Result<DataId, Box<dyn std::error::Error>> {
    let id = object.declare_data(HEADER_SYMBOL, Linkage::Export, true, false)?;
    let mut description = DataDescription::new();
    description.define(header.image.bytes.into());
    for (offset, procedure) in header.procedures {
        // Procedures come first among the symbols, in order.
        let function =
            object.declare_func_in_data(functions[procedure.index()].1, &mut description);
        description.write_function_addr(offset.try_into()?, function);
    }
    if let Some(name) = header.tracer {
        let tracer = object.declare_data(name, Linkage::Import, false, false)?;
        let tracer = object.declare_data_in_data(tracer, &mut description);
        description.write_data_addr(offset_of!(ProgramHeader, tracer).try_into()?, tracer, 0);
    }
    description.set_align(8);
    object.define_data(id, &description)?;
    Ok(id)
}

fn define_data(
    object: &mut ObjectModule,
    name: &str,
    linkage: Linkage,
    content: Image,
) -> Result<ModuleRelocTarget, Box<dyn std::error::Error>> {
    let id = object.declare_data(name, linkage, true, false)?;
    let mut description = DataDescription::new();
    description.define(content.bytes.into());
    let start = object.declare_data_in_data(id, &mut description);
    for (offset, target) in content.pointers {
        description.write_data_addr(offset.try_into()?, start, target.try_into()?);
    }
    description.set_align(8);
    object.define_data(id, &description)?;
    Ok(id.into())
}
