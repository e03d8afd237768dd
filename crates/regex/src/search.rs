//! Finding successive matches: which matcher runs, and what it may spend.

use std::cell::OnceCell;
use std::ops::Range;

use regex_automata::nfa::thompson::NFA;

use crate::backtrack::Backtracker;
use crate::limits::{AUTOMATON_WORKING_BYTES, BASE_STEPS, MAX_CAPTURES, STEPS_PER_BYTE};
use crate::meter::GaveUp;
use crate::{BudgetExceeded, Regex, automaton, simulation};

/// The offset of a capture that took no part in the match.
pub(crate) const UNSET: usize = usize::MAX;

/// Steps that the backtracker gets before the automaton is considered: about what building one costs.
const TRIAL_STEPS: usize = 10_000;

/// Trial steps added for each byte left in the subject: about what the automaton would spend on it.
const TRIAL_STEPS_PER_BYTE: usize = 32;

/// One match, as offsets into its subject.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Captures {
    pub(crate) offsets: [usize; 2 * MAX_CAPTURES],
}

impl Captures {
    /// The whole match.
    pub fn range(&self) -> Range<usize> {
        self.offsets[0]..self.offsets[1]
    }

    /// What group `index` matched, or `None` if the match never reached it. Group 0 is the whole match.
    pub fn group(&self, index: usize) -> Option<Range<usize>> {
        let pair = self.offsets.chunks_exact(2).nth(index)?;
        (pair[0] != UNSET).then(|| pair[0]..pair[1])
    }

    /// The text of group `index` in the subject that was searched; empty if the match never reached it.
    pub fn text<'s>(&self, index: usize, subject: &'s [u8]) -> &'s [u8] {
        self.group(index).and_then(|range| subject.get(range)).unwrap_or_default()
    }
}

/// The matches in a subject, from left to right. Nothing follows an error.
pub struct Matches<'a> {
    regex: &'a Regex,
    pub(crate) subject: &'a [u8],
    backtracker: Backtracker<'a>,
    /// Built by the first search that needs it; `None` inside if the pattern has none. It goes with the call, so that a
    /// compiled pattern stays in proportion to its text.
    automaton: OnceCell<Option<NFA>>,
    offset: usize,
    steps_left: usize,
}

fn budget(subject: &[u8]) -> usize {
    subject.len().saturating_mul(STEPS_PER_BYTE).saturating_add(BASE_STEPS)
}

/// The automaton's allocations cannot fail gracefully, so it runs only if its memory is there.
fn has_room_for_automaton() -> bool {
    std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(AUTOMATON_WORKING_BYTES).is_ok()
}

impl<'a> Matches<'a> {
    pub(crate) fn new(regex: &'a Regex, subject: &'a [u8], offset: usize) -> Self {
        let backtracker = Backtracker::new(&regex.program, subject);
        Self { regex, subject, backtracker, automaton: OnceCell::new(), offset, steps_left: budget(subject) }
    }

    /// Makes the search ask `must_stop` now and then, and give up once that is true. Its argument says how many times
    /// [`STEPS_BETWEEN_POLLS`](crate::limits::STEPS_BETWEEN_POLLS) have been taken since it was last asked.
    pub fn stopping_when(mut self, must_stop: &'a dyn Fn(usize) -> bool) -> Self {
        self.backtracker.meter.must_stop = must_stop;
        self
    }

    /// Keeps the search within `bytes` of memory, as well as within its own limits.
    pub fn within_memory(mut self, bytes: usize) -> Self {
        self.backtracker.memory = bytes;
        self
    }

    /// Lets `^` match at the start of the next search too, as long as the match that it begins is not empty.
    pub(crate) fn restart_text(&mut self) {
        self.backtracker.origin = self.offset;
    }

    /// Where the next match ends. Its captures are left with the backtracker.
    fn find(&mut self) -> Result<Option<usize>, GaveUp> {
        let outcome = self.search();
        let origin = std::mem::take(&mut self.backtracker.origin);
        match outcome {
            Ok(Some(end)) if origin > 0 && end == origin => self.search(),
            _ => outcome,
        }
    }

    fn search(&mut self) -> Result<Option<usize>, GaveUp> {
        let length = self.subject.len() - self.offset;
        let trial = self.backtrack(length.saturating_mul(TRIAL_STEPS_PER_BYTE).saturating_add(TRIAL_STEPS));
        if matches!(trial, Ok(_) | Err(GaveUp::Stopped)) {
            return trial;
        }
        self.backtracker.release_entries();
        // The automaton runs only if its worst case fits the budget, which is charged for all of that.
        if self.backtracker.memory >= AUTOMATON_WORKING_BYTES
            && has_room_for_automaton()
            && let Some(automaton) = self.automaton.get_or_init(|| automaton::build(&self.regex.tree))
            && let Some(steps_left) = self.steps_left.checked_sub(automaton.states().len().saturating_mul(length))
        {
            self.steps_left = steps_left;
            let Backtracker { meter, origin, .. } = &mut self.backtracker;
            meter.allow(usize::MAX);
            let found = simulation::find(automaton, self.subject, (*origin, self.offset), meter)?;
            return Ok(found.inspect(|found| self.backtracker.set_captures(found)).map(|found| found.range().end));
        }
        if trial == Err(GaveUp::OutOfSteps) { self.backtrack(usize::MAX) } else { trial }
    }

    fn backtrack(&mut self, steps: usize) -> Result<Option<usize>, GaveUp> {
        let steps = steps.min(self.steps_left);
        self.backtracker.meter.allow(steps);
        let outcome = self.backtracker.find(self.offset);
        self.steps_left -= steps - self.backtracker.meter.unspent();
        outcome
    }
}

impl Iterator for Matches<'_> {
    type Item = Result<Captures, BudgetExceeded>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.offset >= self.subject.len() {
            return None;
        }
        let outcome = self.find();
        self.offset = self.subject.len();
        match outcome {
            Ok(None) => None,
            Ok(Some(end)) => {
                let found = self.backtracker.captures();
                self.offset = end.max(found.range().start + 1);
                Some(Ok(found))
            }
            Err(GaveUp::OutOfSteps) => Some(Err(BudgetExceeded::Steps(budget(self.subject)))),
            Err(GaveUp::OutOfEntries) => Some(Err(BudgetExceeded::Memory)),
            Err(GaveUp::Stopped) => Some(Err(BudgetExceeded::Stopped)),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::Modifiers;

    fn pattern() -> impl Strategy<Value = String> {
        let count =
            || prop::sample::select(&["", "", "*", "+", "?", "*?", "+?", "??", "{2}", "{0,2}", "{1,}", "{1,3}?"]);
        let atom = prop::sample::select(&["a", "b", ".", "[ab]", "[^a]", "\\s"]);
        let leaf = prop_oneof![
            6 => (atom, count()).prop_map(|(atom, count)| format!("{atom}{count}")),
            1 => prop::sample::select(&["^", "$"]).prop_map(String::from),
        ];
        leaf.prop_recursive(4, 12, 3, move |inner| {
            prop_oneof![
                prop::collection::vec(inner.clone(), 2..4).prop_map(|items| items.concat()),
                prop::collection::vec(inner.clone(), 2..4).prop_map(|branches| branches.join("|")),
                (inner, count()).prop_map(|(body, count)| format!("({body}){count}")),
            ]
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn both_matchers_find_the_same_captures(pattern in pattern(), subject in "[aab\r\n]{1,8}", multiline: bool) {
            let regex = Regex::new(pattern.as_bytes(), Modifiers { multiline, ..Default::default() }).unwrap();
            let automaton = automaton::build(&regex.tree);
            prop_assume!(automaton.is_some());
            for offset in 0..subject.len() {
                for origin in [0, offset] {
                    let mut matches = Matches::new(&regex, subject.as_bytes(), offset);
                    matches.backtracker.origin = origin;
                    let backtracked = matches.backtrack(1_000_000).map(|end| end.map(|_| matches.backtracker.captures()));
                    prop_assume!(backtracked.is_ok());
                    let meter = &mut matches.backtracker.meter;
                    meter.allow(usize::MAX);
                    let expected = simulation::find(automaton.as_ref().unwrap(), subject.as_bytes(), (origin, offset), meter);
                    prop_assert_eq!(backtracked, expected);
                }
            }
        }
    }
}
