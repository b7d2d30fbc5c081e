//! Machine code as text, an instruction at a time.

use iced_x86::{DecoderOptions, Formatter, IntelFormatter};
use target_lexicon::Architecture;
use yaxpeax_arch::{Decoder, U8Reader};
use yaxpeax_arm::armv8::a64::InstDecoder;

/// The instruction that `code` starts with, and its length. `offset` is where it is in its function.
pub fn instruction(architecture: Architecture, code: &[u8], offset: usize) -> (String, usize) {
    let decoded =
        if architecture == Architecture::X86_64 { x86_64(code, offset) } else { aarch64(code) };
    decoded.unwrap_or_else(|| {
        let bytes = &code[..code.len().min(4)];
        (data(bytes), bytes.len())
    })
}

pub fn data(bytes: &[u8]) -> String {
    format!(
        ".byte {}",
        bytes.iter().map(|byte| format!("{byte:#04x}")).collect::<Vec<_>>().join(", ")
    )
}

fn x86_64(code: &[u8], offset: usize) -> Option<(String, usize)> {
    let instruction =
        iced_x86::Decoder::with_ip(64, code, offset as u64, DecoderOptions::NONE).decode();
    let (mut formatter, mut text) = (IntelFormatter::new(), String::new());
    let options = formatter.options_mut();
    options.set_hex_prefix("0x");
    options.set_hex_suffix("");
    options.set_uppercase_hex(false);
    options.set_branch_leading_zeros(false);
    options.set_space_after_operand_separator(true);
    formatter.format(&instruction, &mut text);
    (!instruction.is_invalid()).then_some((text, instruction.len()))
}

fn aarch64(code: &[u8]) -> Option<(String, usize)> {
    Some((InstDecoder::default().decode(&mut U8Reader::new(code)).ok()?.to_string(), 4))
}
