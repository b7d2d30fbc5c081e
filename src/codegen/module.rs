//! Compiles functions on all cores and gathers them in an object file.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{self, AbiParam, Signature, types};
use cranelift_codegen::isa::{self, CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_entity::{EntityRef, PrimaryMap};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{
    DataDescription, FuncId, Linkage, Module as _, ModuleReloc, ModuleRelocTarget,
};
use cranelift_object::{ObjectBuilder, ObjectModule};

use esoc_runtime::abi::layout::{
    HEADER_SYMBOL, INPUT_SYMBOL, MAIN_SYMBOL, ProgramHeader, SCRATCH_SYMBOL,
};
use target_lexicon::{Architecture, Triple};

use super::code::Code;
use super::symbol::{Area, Procedure, Symbol};
use super::wrappers;
use crate::diagnostic::Problem;
use crate::options::Options;
use crate::parallel;
use crate::source::Sources;

/// A recursive program gets stack for this many of its largest frames, and at least `DEEP_STACK`.
const NESTED_CALLS: usize = 220_000;
const DEEP_STACK: usize = 256 << 20;
const DEEPEST_STACK: usize = 4 << 30;
const RUNTIME_STACK: usize = 1 << 20;
/// The return address and the frame pointer.
const FRAME_OVERHEAD: usize = 16;

/// How hard Cranelift works on a function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Quick,
    Thorough,
}

pub(super) struct Declaration {
    pub name: String,
    pub parameters: usize,
    pub has_result: bool,
    is_recursive: bool,
}

pub(super) struct Compiled {
    pub bytes: Vec<u8>,
    alignment: u64,
    relocations: Vec<ModuleReloc>,
    frame_size: usize,
}

pub struct Module<'a> {
    pub options: &'a Options,
    pub sources: &'a Sources,
    quick: OwnedTargetIsa,
    thorough: OwnedTargetIsa,
    pub(super) declarations: PrimaryMap<Procedure, Declaration>,
    compiled: BTreeMap<Symbol, Compiled>,
    data: Vec<u8>,
}

fn internal_error(cause: impl Display) -> Problem {
    Problem::error(format!("code generation failed: {cause}"))
        .note("this is a bug in esoc; please report it")
}

fn make_isa(options: &Options, effort: Effort) -> Result<OwnedTargetIsa, Problem> {
    let mut flags = settings::builder();
    let choices = [
        ("opt_level", if effort == Effort::Thorough { "speed" } else { "none" }),
        ("enable_verifier", if options.verify { "true" } else { "false" }),
        // Hoisting what only cold paths need takes registers from the hot ones.
        ("enable_licm", "false"),
        // A large frame must not step over the stack's guard.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
    ];
    for (name, value) in choices {
        flags.set(name, value).map_err(internal_error)?;
    }
    let mut builder = isa::lookup(Triple::host()).map_err(internal_error)?;
    if options.native_cpu {
        cranelift_native::infer_native_flags(&mut builder).map_err(internal_error)?;
    }
    builder.finish(settings::Flags::new(flags)).map_err(internal_error)
}

impl<'a> Module<'a> {
    pub fn new(options: &'a Options, sources: &'a Sources) -> Result<Self, Problem> {
        let (quick, thorough) =
            (make_isa(options, Effort::Quick)?, make_isa(options, Effort::Thorough)?);
        let (declarations, compiled, data) = Default::default();
        Ok(Self { options, sources, quick, thorough, declarations, compiled, data })
    }

    pub fn declare(&mut self, name: String, parameters: usize, has_result: bool) -> Procedure {
        self.declarations.push(Declaration { name, parameters, has_result, is_recursive: false })
    }

    pub fn mark_recursive(&mut self, procedure: Procedure) {
        self.declarations[procedure].is_recursive = true;
    }

    /// Sets the first content of `Area::Data`.
    pub fn set_data(&mut self, data: Vec<u8>) {
        self.data = data;
    }

    /// Defines each procedure by what `lower` emits for its job.
    pub fn define<T: Send>(
        &mut self,
        jobs: impl IntoIterator<Item = (Procedure, T)>,
        lower: impl Fn(T, &mut Code<'_>) -> Effort + Sync,
    ) -> Result<(), Problem> {
        let results = parallel::map(jobs, |(procedure, job)| {
            let symbol = Symbol::Procedure(procedure);
            self.compile(symbol, |code| lower(job, code)).map(|compiled| (symbol, compiled))
        });
        for result in results {
            self.compiled.extend([result?]);
        }
        Ok(())
    }

    pub(super) fn signature(&self, symbol: Symbol) -> Signature {
        let (parameters, has_result) = match symbol {
            Symbol::Procedure(id) => {
                (self.declarations[id].parameters, self.declarations[id].has_result)
            }
            Symbol::Routine(routine) => {
                (routine.signature().parameters.len(), routine.signature().has_result)
            }
            Symbol::Preserving(_) | Symbol::PreservingIntegers(_) | Symbol::Area(_) => {
                return Signature::new(CallConv::PreserveAll);
            }
        };
        let word = AbiParam::new(types::I64);
        Signature {
            params: vec![word; parameters],
            returns: vec![word; usize::from(has_result)],
            call_conv: self.quick.default_call_conv(),
        }
    }

    fn compile(
        &self,
        symbol: Symbol,
        lower: impl FnOnce(&mut Code<'_>) -> Effort,
    ) -> Result<Compiled, Problem> {
        let name = ir::UserFuncName::User(symbol.encode());
        let mut context =
            Context::for_function(ir::Function::with_name_signature(name, self.signature(symbol)));
        let mut builder_context = FunctionBuilderContext::new();
        let mut code =
            Code::new(FunctionBuilder::new(&mut context.func, &mut builder_context), self);
        let effort = lower(&mut code);
        code.finish(self.quick.frontend_config());

        if effort == Effort::Thorough {
            context
                .optimize(&*self.thorough, &mut ControlPlane::default())
                .map_err(internal_error)?;
        }
        if self.quick.triple().architecture == Architecture::X86_64 {
            wrappers::lighten(&mut context.func);
        }
        // Nothing is optimised again, so what `lighten` found stays true.
        context
            .compile(&*self.quick, &mut ControlPlane::default())
            .map_err(|error| internal_error(format!("{:?}", error.inner)))?;
        let buffer = &context.compiled_code().expect("it has just been compiled").buffer;
        let relocation = |reloc| ModuleReloc::from_mach_reloc(reloc, &context.func, FuncId::new(0));
        Ok(Compiled {
            bytes: buffer.data().to_vec(),
            alignment: buffer.alignment.into(),
            relocations: buffer.relocs().iter().map(relocation).collect(),
            frame_size: FRAME_OVERHEAD
                + buffer.frame_layout().map_or(0, |frame| frame.frame_to_fp_offset as usize),
        })
    }

    fn symbols_used(&self) -> BTreeSet<Symbol> {
        let relocations = self.compiled.values().flat_map(|compiled| &compiled.relocations);
        let referenced = relocations.filter_map(|relocation| match relocation.name {
            ModuleRelocTarget::User { namespace, index } => Some(Symbol::decode(namespace, index)),
            _ => None,
        });
        referenced.chain(self.compiled.keys().copied()).collect()
    }

    pub(super) fn name_of(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Procedure(procedure) if procedure.index() == 0 => MAIN_SYMBOL.to_owned(),
            Symbol::Procedure(procedure) => {
                format!("{}.{}", self.declarations[procedure].name, procedure.index())
            }
            Symbol::Routine(routine) => routine.signature().symbol.to_owned(),
            Symbol::Preserving(routine) => format!("{}.preserving", routine.signature().symbol),
            Symbol::PreservingIntegers(routine) => {
                format!("{}_preserving", routine.signature().symbol)
            }
            Symbol::Area(Area::Data) => "esoc_data".to_owned(),
            Symbol::Area(Area::Scratch) => SCRATCH_SYMBOL.to_owned(),
            Symbol::Area(Area::Input) => INPUT_SYMBOL.to_owned(),
        }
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
        self.fill(&mut object).map_err(internal_error)?;
        object.finish().emit().map_err(internal_error)
    }

    fn fill(&self, object: &mut ObjectModule) -> Result<(), Box<dyn std::error::Error>> {
        let mut targets = BTreeMap::new();
        for symbol in self.symbols_used() {
            let name = self.name_of(symbol);
            let linkage = match symbol {
                Symbol::Routine(_)
                | Symbol::PreservingIntegers(_)
                | Symbol::Area(Area::Input | Area::Scratch) => Linkage::Import,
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
        define_data(object, HEADER_SYMBOL, Linkage::Export, self.header())?;
        Ok(())
    }

    fn header(&self) -> Vec<u8> {
        let name = crate::diagnostic::printable(&self.sources.files()[0].name);
        let mut header = vec![0; size_of::<ProgramHeader>()];
        super::put_word(
            &mut header,
            std::mem::offset_of!(ProgramHeader, stack_size),
            self.stack_size() as u64,
        );
        super::put_word(
            &mut header,
            std::mem::offset_of!(ProgramHeader, name_length),
            name.len() as u64,
        );
        header.extend(name.as_bytes());
        header
    }

    fn stack_size(&self) -> usize {
        let is_recursive = |symbol: &Symbol| matches!(*symbol, Symbol::Procedure(id) if self.declarations[id].is_recursive);
        let each_once: usize = self.compiled.values().map(|compiled| compiled.frame_size).sum();
        let repeated = self.compiled.iter().filter(|(symbol, _)| is_recursive(symbol));
        let largest_repeated = repeated.map(|(_, compiled)| compiled.frame_size).max();
        let recursion = largest_repeated
            .map_or(0, |size| (size * NESTED_CALLS).clamp(DEEP_STACK, DEEPEST_STACK));
        RUNTIME_STACK + each_once + recursion
    }
}

fn define_data(
    object: &mut ObjectModule,
    name: &str,
    linkage: Linkage,
    content: Vec<u8>,
) -> Result<ModuleRelocTarget, Box<dyn std::error::Error>> {
    let id = object.declare_data(name, linkage, true, false)?;
    let mut description = DataDescription::new();
    description.define(content.into());
    description.set_align(8);
    object.define_data(id, &description)?;
    Ok(id.into())
}
