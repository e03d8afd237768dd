//! Runs an automaton over a subject, by Pike's method: all the ways to match advance together, a byte at a time.
//!
//! The ways, or *threads*, are kept in the order in which the backtracker would try them, and the first to reach a state
//! keeps it. So a byte costs at most one visit of each state, and the match is the one that the backtracker would find.
//! `regex-automata` has such a matcher too, but that one cannot be stopped midway.

use regex_automata::nfa::thompson::{NFA, State};
use regex_automata::util::primitives::StateID;

use crate::limits::MAX_CAPTURES;
use crate::meter::{GaveUp, Meter};
use crate::search::{Captures, UNSET};

type Offsets = [usize; 2 * MAX_CAPTURES];

/// A way to match that waits for a byte, or has matched.
struct Thread {
    state: StateID,
    offsets: Offsets,
}

enum Task {
    Visit(StateID),
    /// Undo a capture, once everything that follows it has been visited.
    Restore {
        slot: usize,
        offset: usize,
    },
}

struct Simulation<'a> {
    automaton: &'a NFA,
    /// The subject from where `^` matches.
    text: &'a [u8],
    /// The threads for the next position.
    waiting: Vec<Thread>,
    /// For each state, the last position at which a thread reached it.
    reached_at: Vec<usize>,
    tasks: Vec<Task>,
    /// The visits that the meter has not been told of.
    visits: usize,
}

/// The leftmost match that starts at or after `start`, and before the end of the subject. For `^`, the text starts at
/// `origin`.
pub fn find(
    automaton: &NFA,
    subject: &[u8],
    (origin, start): (usize, usize),
    meter: &mut Meter,
) -> Result<Option<Captures>, GaveUp> {
    let (text, reached_at) = (&subject[origin..], vec![UNSET; automaton.states().len()]);
    let mut simulation = Simulation { automaton, text, waiting: Vec::new(), reached_at, tasks: Vec::new(), visits: 0 };
    let found = simulation.run(start - origin, meter)?;
    let in_subject = |offsets: Offsets| offsets.map(|offset| if offset == UNSET { UNSET } else { origin + offset });
    Ok(found.map(in_subject).filter(|offsets| offsets[0] < subject.len()).map(|offsets| Captures { offsets }))
}

impl Simulation<'_> {
    fn run(&mut self, start: usize, meter: &mut Meter) -> Result<Option<Offsets>, GaveUp> {
        let (mut running, mut found) = (Vec::new(), None);
        for position in start..=self.text.len() {
            if found.is_none() {
                self.spread(self.automaton.start_anchored(), position, &mut [UNSET; 2 * MAX_CAPTURES]);
            } else if self.waiting.is_empty() {
                break;
            }
            std::mem::swap(&mut running, &mut self.waiting);
            self.waiting.clear();
            for Thread { state, offsets } in &mut running {
                let next = match self.automaton.state(*state) {
                    State::ByteRange { trans } => trans.matches(self.text, position).then_some(trans.next),
                    State::Sparse(transitions) => transitions.matches(self.text, position),
                    State::Dense(transitions) => transitions.matches(self.text, position),
                    // The threads after this one could only give matches that the backtracker would not get to.
                    State::Match { .. } => {
                        found = Some(*offsets);
                        break;
                    }
                    _ => None,
                };
                if let Some(next) = next {
                    self.spread(next, position + 1, offsets);
                }
            }
            meter.spend(std::mem::take(&mut self.visits))?;
        }
        Ok(found)
    }

    /// Adds a thread for each state that `first` leads to without consuming a byte. It leaves `offsets` as they were.
    fn spread(&mut self, first: StateID, position: usize, offsets: &mut Offsets) {
        self.tasks.push(Task::Visit(first));
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Restore { slot, offset } => offsets[slot] = offset,
                Task::Visit(state) => {
                    let mut next = Some(state);
                    while let Some(state) = next {
                        next = self.visit(state, position, offsets);
                    }
                }
            }
        }
    }

    /// Returns the state that is to be visited first after `state`, and leaves any others as tasks.
    #[inline]
    fn visit(&mut self, state: StateID, position: usize, offsets: &mut Offsets) -> Option<StateID> {
        if std::mem::replace(&mut self.reached_at[state.as_usize()], position) == position {
            return None;
        }
        self.visits += 1;
        match self.automaton.state(state) {
            State::Look { look, next } => {
                self.automaton.look_matcher().matches(*look, self.text, position).then_some(*next)
            }
            State::Union { alternates } => {
                let (first, others) = alternates.split_first()?;
                self.tasks.extend(others.iter().rev().copied().map(Task::Visit));
                Some(*first)
            }
            State::BinaryUnion { alt1, alt2 } => {
                self.tasks.push(Task::Visit(*alt2));
                Some(*alt1)
            }
            State::Capture { next, slot, .. } => {
                let slot = slot.as_usize();
                self.tasks.push(Task::Restore { slot, offset: std::mem::replace(&mut offsets[slot], position) });
                Some(*next)
            }
            State::Fail => None,
            State::ByteRange { .. } | State::Sparse(_) | State::Dense(_) | State::Match { .. } => {
                self.waiting.push(Thread { state, offsets: *offsets });
                None
            }
        }
    }
}
