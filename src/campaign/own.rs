//! Makes and shrinks the programs of a user's own language, which are bytes.

use std::sync::{Arc, Mutex, PoisonError};

use crate::analysis::Analysis;
use crate::check::own::Case;
use crate::check::{Check, Finding};
use crate::generate::bytes::Bytes;
use crate::support::{guard, shrink, watchdog};

/// What a derived `Arbitrary` takes for an instruction with an operand or two.
const BYTES_PER_STATEMENT: usize = 12;
/// What an input gets, beyond what its type is known to take.
const INPUT_BYTES: usize = 200;
/// To shape bytes costs more than a run, so only one input in this many is shaped as programs are.
const SHAPED_INPUTS: usize = 8;
/// The most that a type is believed always to take.
const MOST_FIXED: usize = 1 << 16;
const LONGEST_CUT: usize = 2 * BYTES_PER_STATEMENT;
const MOST_ATTEMPTS: usize = 20_000;

/// A program of up to about `size` statements, with an input for each run.
pub fn case(check: &Check, analysis: &Analysis, seed: u64, size: usize) -> Case {
    let language = Arc::clone(analysis.as_own().expect("it is of a user's language"));
    // Bytes on which `arbitrary` panics or hangs are kept, so that the check meets that and reports it.
    let (latest, runs) = (Arc::new(Mutex::new(Case::of_bytes(&[]))), check.exploration.runs);
    let shared = Arc::clone(&latest);
    let case = watchdog::run(check.patience(), move || {
        let tried = || shared.lock().unwrap_or_else(PoisonError::into_inner);
        let fixed = guard::catch(|| language.fixed_bytes()).unwrap_or_default();
        let ([program, input], mut bytes) = (fixed.map(|it| it.min(MOST_FIXED)), Bytes::new(seed));
        let program = bytes.shaped([program, size * BYTES_PER_STATEMENT], &|bytes| {
            bytes.clone_into(&mut tried().program);
            guard::catch(|| language.program(bytes).map_or(0, |(_, taken)| taken)).ok()
        });
        let taken = |bytes: &[u8]| {
            bytes.clone_into(&mut tried().inputs[0]);
            guard::catch(|| language.input_length(bytes).unwrap_or(0)).ok()
        };
        let inputs = (0..runs).map(|run| match run % SHAPED_INPUTS {
            1 => bytes.shaped([input, INPUT_BYTES], &taken),
            _ => bytes.plain(input + INPUT_BYTES),
        });
        Case { program, inputs: inputs.collect() }
    });
    case.unwrap_or_else(|_| latest.lock().unwrap_or_else(PoisonError::into_inner).clone())
}

/// Shrinks the program and the input in turn, while the analysis fails in the same way. A hang ends that, since each
/// takes a long wait and leaves a thread behind.
pub fn shrink(check: &Check, analysis: &Analysis, finding: &mut Finding, stop: &dyn Fn() -> bool) {
    let mut has_hung = finding.is_hang();
    let mut before = None;
    while finding.own != before {
        before.clone_from(&finding.own);
        let parts: [fn(&mut Case) -> &mut Vec<u8>; 2] =
            [|it| &mut it.program, |it| &mut it.inputs[0]];
        for part in parts {
            let Some(mut case) = finding.bytes().map(Case::of_bytes) else { return };
            let start = part(&mut case).iter().map(|&it| it.into()).collect();
            shrink::numbers(start, LONGEST_CUT, MOST_ATTEMPTS, |numbers| {
                if has_hung || stop() {
                    return None;
                }
                *part(&mut case) = numbers.iter().map(|&it| it as u8).collect();
                let found = check.examine_own(analysis, &case).findings.pop()?;
                has_hung = found.is_hang();
                found.fails_like(finding).then(|| *finding = found).map(|()| numbers)
            });
        }
    }
}
