//! Compiles a program's functions on all cores.

use std::collections::BTreeMap;
use std::fmt::Display;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{self, AbiParam, Signature, types};
use cranelift_codegen::isa::{self, CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, Final, MachSrcLoc};
use cranelift_entity::{EntityRef, PrimaryMap};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{FuncId, ModuleReloc, ModuleRelocTarget};
use esoc_runtime::abi::layout::{
    FRAME_SYMBOL, INPUT_SYMBOL, MAIN_SYMBOL, MASKS_SYMBOL, NUMERALS_SYMBOL, OUTPUT_SYMBOL,
    SCRATCH_SYMBOL,
};
use rustc_hash::FxHashSet;
use target_lexicon::Architecture;

use super::code::{Code, LINE_MARKER};
use super::header::Origins;
use super::image::Image;
use super::listing::{self, Notation};
use super::symbol::{Area, Procedure, Symbol};
use super::{fixed_registers, in_place, pins, wrappers};
use crate::diagnostic::{Problem, printable};
use crate::session::options::Options;
use crate::session::stages::Stages;
use crate::source::{Position, Sources};
use crate::support::parallel;

/// The return address and the frame pointer.
const FRAME_OVERHEAD: usize = 16;

const LONGEST_SYMBOL: usize = 200;

/// How hard Cranelift works on a function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Quick,
    Thorough,
}

pub(super) struct Declaration {
    pub name: String,
    /// The name, made unique.
    symbol: String,
    pub position: Position,
    parameters: usize,
    has_result: bool,
    pub is_recursive: bool,
    /// Whether it is a part of a larger function, so that its calls are not the source's.
    pub is_piece: bool,
}

pub(super) struct Compiled {
    pub bytes: Vec<u8>,
    pub alignment: u64,
    pub relocations: Vec<ModuleReloc>,
    pub frame_size: usize,
    /// Empty unless a debugger needs them.
    pub places: Vec<Place>,
    /// Empty unless run-time errors are traced.
    pub calls: Vec<CallSite>,
    pub has_traced_sites: bool,
    listing: String,
}

/// A stretch of code that comes from one position.
pub(super) struct Place {
    pub offsets: std::ops::Range<u32>,
    pub position: Position,
    /// Whether it is there for a debugger to stop at.
    pub is_marker: bool,
}

pub(super) struct CallSite {
    pub return_offset: u32,
    pub position: Position,
    pub callee: Procedure,
}

pub struct Module<'a> {
    pub options: &'a Options,
    pub sources: &'a Sources,
    pub stages: &'a Stages,
    notation: Option<Notation>,
    pub(super) quick: OwnedTargetIsa,
    thorough: OwnedTargetIsa,
    pub(super) declarations: PrimaryMap<Procedure, Declaration>,
    names: FxHashSet<String>,
    pub(super) compiled: BTreeMap<Symbol, Compiled>,
    pub(super) data: Image,
    pub origins: Origins,
}

pub fn internal_error(cause: impl Display) -> Problem {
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
    let mut builder = isa::lookup(options.target.triple()).map_err(internal_error)?;
    if options.native_cpu {
        cranelift_native::infer_native_flags(&mut builder).map_err(internal_error)?;
    }
    builder.finish(settings::Flags::new(flags)).map_err(internal_error)
}

impl<'a> Module<'a> {
    /// With a notation, each function is also kept as text.
    pub fn new(
        options: &'a Options,
        sources: &'a Sources,
        stages: &'a Stages,
        notation: Option<Notation>,
    ) -> Result<Self, Problem> {
        let (quick, thorough) =
            (make_isa(options, Effort::Quick)?, make_isa(options, Effort::Thorough)?);
        let (declarations, names, compiled, data) = Default::default();
        Ok(Self {
            options,
            sources,
            stages,
            notation,
            quick,
            thorough,
            declarations,
            names,
            compiled,
            data,
            origins: Origins::default(),
        })
    }

    pub fn declare(
        &mut self,
        name: &str,
        position: Position,
        parameters: usize,
        has_result: bool,
    ) -> Procedure {
        let name = printable(&name[..name.floor_char_boundary(LONGEST_SYMBOL)]);
        let symbol = match self.declarations.len() {
            0 => MAIN_SYMBOL.to_owned(),
            _ if !name.starts_with("esoc_")
                && !name.contains('.')
                && self.names.insert(name.clone()) =>
            {
                name.clone()
            }
            number => format!("{name}.{number}"),
        };
        self.declarations.push(Declaration {
            name,
            symbol,
            position,
            parameters,
            has_result,
            is_recursive: false,
            is_piece: false,
        })
    }

    pub fn mark_recursive(&mut self, procedure: Procedure) {
        self.declarations[procedure].is_recursive = true;
    }

    pub fn mark_piece(&mut self, procedure: Procedure) {
        self.declarations[procedure].is_piece = true;
    }

    /// Sets the first content of `Area::Data`.
    pub fn set_data(&mut self, data: Image) {
        self.data = data;
    }

    /// Defines each procedure by what `lower` emits for its job.
    pub fn define<T: Send>(
        &mut self,
        jobs: impl IntoIterator<Item = (Procedure, T)>,
        lower: impl Fn(T, &mut Code<'_>) -> Effort + Sync,
    ) -> Result<(), Problem> {
        self.stages.begin_jobs("generate code", self.declarations.len());
        let results = parallel::map(jobs, |(procedure, job)| {
            let symbol = Symbol::Procedure(procedure);
            let compiled = self.compile(symbol, |code| lower(job, code))?;
            self.stages.finish_job();
            Ok::<_, Problem>((symbol, compiled))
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

    pub(super) fn compile(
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
        let has_traced_sites = code.has_traced_sites;
        code.finish(self.quick.frontend_config());

        if effort == Effort::Thorough {
            context
                .optimize(&*self.thorough, &mut ControlPlane::default())
                .map_err(internal_error)?;
            pins::remove_pins(&mut context.func);
            if self.quick.triple().architecture == Architecture::X86_64 {
                fixed_registers::isolate_shift_amounts(&mut context.func);
            }
        }
        if self.quick.triple().architecture == Architecture::X86_64
            && !self.options.target.is_windows()
        {
            wrappers::lighten(&mut context.func);
        }
        // Nothing is optimised again, so what `lighten` found stays true.
        context
            .compile(&*self.quick, &mut ControlPlane::default())
            .map_err(|error| internal_error(format!("{:?}", error.inner)))?;
        let buffer = &context.compiled_code().expect("it has just been compiled").buffer;
        let relocation = |reloc| ModuleReloc::from_mach_reloc(reloc, &context.func, FuncId::new(0));
        let relocations: Vec<_> = buffer.relocs().iter().map(relocation).collect();
        let mut bytes = buffer.data().to_vec();
        in_place::unlock(&mut bytes, buffer.traps());
        let stretches = buffer.get_srclocs_sorted();
        Ok(Compiled {
            places: if self.options.debug_info { places(stretches) } else { Vec::new() },
            calls: if self.options.traces { calls(&relocations, stretches) } else { Vec::new() },
            has_traced_sites,
            listing: self
                .notation
                .map(|notation| listing::of(self, symbol, &context, &bytes, notation))
                .unwrap_or_default(),
            bytes,
            alignment: buffer.alignment.into(),
            relocations,
            frame_size: FRAME_OVERHEAD
                + buffer.frame_layout().map_or(0, |frame| frame.frame_to_fp_offset as usize),
        })
    }

    pub(super) fn name_of(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Procedure(procedure) => self.declarations[procedure].symbol.clone(),
            Symbol::Routine(routine) => routine.signature().symbol.to_owned(),
            Symbol::Preserving(routine) => format!("{}.preserving", routine.signature().symbol),
            Symbol::PreservingIntegers(routine) => {
                format!("{}_preserving", routine.signature().symbol)
            }
            Symbol::Area(Area::Data) => "esoc_data".to_owned(),
            Symbol::Area(Area::Scratch) => SCRATCH_SYMBOL.to_owned(),
            Symbol::Area(Area::Input) => INPUT_SYMBOL.to_owned(),
            Symbol::Area(Area::Output) => OUTPUT_SYMBOL.to_owned(),
            Symbol::Area(Area::Numerals) => NUMERALS_SYMBOL.to_owned(),
            Symbol::Area(Area::Masks) => MASKS_SYMBOL.to_owned(),
            Symbol::Area(Area::Frame) => FRAME_SYMBOL.to_owned(),
        }
    }

    /// The program's functions in the notation that was asked for.
    pub fn listing(&self) -> String {
        self.compiled
            .values()
            .map(|compiled| compiled.listing.as_str())
            .collect::<Vec<_>>()
            .join("\n")
    }
}

fn places(stretches: &[MachSrcLoc<Final>]) -> Vec<Place> {
    let place = |stretch: &MachSrcLoc<Final>| Place {
        offsets: stretch.start..stretch.end,
        position: Position(stretch.loc.bits() & !LINE_MARKER),
        is_marker: stretch.loc.bits() & LINE_MARKER != 0,
    };
    stretches.iter().filter(|stretch| !stretch.loc.is_default()).map(place).collect()
}

fn calls(relocations: &[ModuleReloc], stretches: &[MachSrcLoc<Final>]) -> Vec<CallSite> {
    /// On both processors, a direct call's relocation is its last four bytes.
    const RELOCATION_SIZE: u32 = 4;
    let call = |relocation: &ModuleReloc| {
        let ModuleRelocTarget::User { namespace, index } = relocation.name else { return None };
        let Symbol::Procedure(callee) = Symbol::decode(namespace, index) else { return None };
        let stretch =
            stretches.get(stretches.partition_point(|each| each.end <= relocation.offset))?;
        let position = Position(stretch.loc.bits());
        Some(CallSite { return_offset: relocation.offset + RELOCATION_SIZE, position, callee })
    };
    let mut calls: Vec<_> = relocations.iter().filter_map(call).collect();
    calls.sort_by_key(|call| call.return_offset);
    calls
}
