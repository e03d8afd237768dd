//! The backtracking matcher. It keeps its choices on a bounded heap stack, and stops when its steps run out.

use crate::byte_set::ByteSet;
use crate::limits::{BYTES_BETWEEN_POLLS, MAX_BACKTRACK_ENTRIES, MAX_CAPTURES};
use crate::meter::{GaveUp, Meter};
use crate::program::{Address, Instruction, Program, Register, Start};
use crate::search::{Captures, UNSET};

/// What to do on failure.
enum Entry {
    /// Undo a write to a register, and keep failing.
    Restore { register: Register, value: usize },
    /// Take the other side of a fork.
    Resume { address: Address, position: usize },
    /// Retry what follows the greedy run at `run` one byte earlier, down to `shortest`.
    Shorten { run: Address, position: usize, shortest: usize },
    /// Retry what follows the lazy run at `run` one byte later, up to `longest`.
    Lengthen { run: Address, position: usize, longest: usize },
}

pub struct Backtracker<'a> {
    program: &'a Program,
    subject: &'a [u8],
    /// Where the text starts, as far as `^` is concerned. No search starts before it.
    pub origin: usize,
    registers: Vec<usize>,
    entries: Vec<Entry>,
    /// One step is an instruction run or a byte scanned.
    pub meter: Meter<'a>,
    /// The bytes that `entries` may take.
    pub memory: usize,
    /// The position from which a candidate makes it poll, since skipping to one takes no steps.
    next_poll: usize,
}

impl<'a> Backtracker<'a> {
    pub fn new(program: &'a Program, subject: &'a [u8]) -> Self {
        Self {
            program,
            subject,
            origin: 0,
            registers: vec![UNSET; program.register_count],
            entries: Vec::new(),
            meter: Meter::new(),
            memory: usize::MAX,
            next_poll: BYTES_BETWEEN_POLLS,
        }
    }

    /// Frees the entries, to make room for the automaton.
    pub fn release_entries(&mut self) {
        self.entries = Vec::new();
    }

    /// The latest match. It stays in the registers until the caller wants it, as it is large to move.
    pub fn captures(&self) -> Captures {
        Captures { offsets: *self.registers.first_chunk().expect("the registers start with the captures") }
    }

    /// Makes `found` the latest match.
    pub fn set_captures(&mut self, found: &Captures) {
        self.registers[..found.offsets.len()].copy_from_slice(&found.offsets);
    }

    /// Where the leftmost match ends that starts at or after `start`, and before the end of the subject.
    pub fn find(&mut self, mut start: usize) -> Result<Option<usize>, GaveUp> {
        // A failed attempt undoes its own writes, so only an earlier search can have left any.
        self.entries.clear();
        self.registers[..2 * MAX_CAPTURES].fill(UNSET);
        while let Some(candidate) = self.next_candidate(start)? {
            if candidate >= self.next_poll {
                self.next_poll = candidate + BYTES_BETWEEN_POLLS;
                self.meter.poll()?;
            }
            if let Some(end) = self.attempt(candidate)? {
                (self.registers[0], self.registers[1]) = (candidate, end);
                return Ok(Some(end));
            }
            start = candidate + 1;
            if let Some(set) = &self.program.opening_run {
                start += self.run_length(set, candidate, usize::MAX)?;
            }
        }
        Ok(None)
    }

    fn next_candidate(&self, start: usize) -> Result<Option<usize>, GaveUp> {
        let Some(rest) = self.subject.get(start..).filter(|rest| !rest.is_empty()) else { return Ok(None) };
        let skipped = match &self.program.start {
            Start::Anywhere => Some(0),
            Start::AtOrigin => (start == self.origin).then_some(0),
            Start::AtByte(byte) => memchr::memchr(*byte, rest),
            Start::InSet(set) => Some(self.scan(rest, |byte| !set.contains(byte))?).filter(|count| *count < rest.len()),
        };
        Ok(skipped.map(|skipped| start + skipped))
    }

    /// Matches at exactly `position`, and returns where the match ends.
    fn attempt(&mut self, mut position: usize) -> Result<Option<usize>, GaveUp> {
        let (program, subject) = (self.program, self.subject);
        let mut next: Address = 0;
        loop {
            self.meter.spend(1)?;
            let address = next;
            next += 1;
            let holds = match &program.instructions[address as usize] {
                Instruction::Byte(set) => {
                    position += 1;
                    subject.get(position - 1).is_some_and(|&byte| set.contains(byte))
                }
                Instruction::GreedyRun { set, count, gives_back } => {
                    let shortest = position + count.min as usize;
                    let length = self.run_length(set, position, count.most())?;
                    self.meter.spend(length)?;
                    position += length;
                    if *gives_back && position > shortest {
                        self.push(Entry::Shorten { run: address, position, shortest })?;
                    }
                    position >= shortest
                }
                Instruction::LazyRun { set, count } => {
                    let longest = position.saturating_add(count.most()).min(subject.len());
                    let length = self.run_length(set, position, count.min as usize)?;
                    self.meter.spend(length)?;
                    position += length;
                    let holds = length == count.min as usize;
                    if holds && position < longest {
                        self.push(Entry::Lengthen { run: address, position, longest })?;
                    }
                    holds
                }
                Instruction::Anchor(anchor) => anchor.holds(&subject[self.origin..], position - self.origin),
                Instruction::BackReference(register) => {
                    let captured = subject.get(self.get(*register)..self.get(register + 1)).unwrap_or_default();
                    let same = captured.iter().zip(&subject[position..]).take_while(|(a, b)| a == b).count();
                    self.meter.spend(same)?;
                    position += same;
                    same == captured.len()
                }
                Instruction::Save(register) => {
                    self.set(*register, position)?;
                    continue;
                }
                Instruction::Fork(other) => {
                    self.push(Entry::Resume { address: *other, position })?;
                    continue;
                }
                Instruction::Jump(target) => {
                    next = *target;
                    continue;
                }
                Instruction::EnterLoop { rounds } => {
                    self.set(*rounds, 0)?;
                    continue;
                }
                Instruction::Loop { rounds, count, exit } => {
                    let done = self.get(*rounds);
                    if done == count.most() {
                        next = *exit;
                    } else if done >= count.min as usize {
                        let (first, second) = if count.lazy { (*exit, next) } else { (next, *exit) };
                        self.push(Entry::Resume { address: second, position })?;
                        next = first;
                    }
                    continue;
                }
                Instruction::EndRound { rounds, min, head } => {
                    let done = self.get(*rounds);
                    if done < *min as usize || position != self.get(rounds + 1) {
                        self.set(*rounds, done + 1)?;
                        next = *head;
                    }
                    continue;
                }
                Instruction::Match => return Ok(Some(position)),
            };
            if !holds {
                let Some(choice) = self.back_up() else { return Ok(None) };
                (next, position) = choice;
            }
        }
    }

    /// Returns to the latest choice that has an option left.
    fn back_up(&mut self) -> Option<(Address, usize)> {
        loop {
            match self.entries.last_mut()? {
                Entry::Restore { register, value } => self.registers[*register as usize] = *value,
                &mut Entry::Resume { address, position } => {
                    self.entries.pop();
                    return Some((address, position));
                }
                Entry::Shorten { run, position, shortest } if *position > *shortest => {
                    *position -= 1;
                    return Some((*run + 1, *position));
                }
                Entry::Lengthen { run, position, longest } if *position < *longest => {
                    if let Instruction::LazyRun { set, .. } = &self.program.instructions[*run as usize]
                        && set.contains(self.subject[*position])
                    {
                        *position += 1;
                        return Some((*run + 1, *position));
                    }
                }
                Entry::Shorten { .. } | Entry::Lengthen { .. } => {}
            }
            self.entries.pop();
        }
    }

    #[inline]
    fn run_length(&self, set: &ByteSet, position: usize, most: usize) -> Result<usize, GaveUp> {
        let rest = &self.subject[position..];
        self.scan(&rest[..rest.len().min(most)], |byte| set.contains(byte))
    }

    /// How many bytes at the start of `text` pass `belongs`.
    #[inline(always)]
    fn scan(&self, text: &[u8], belongs: impl Fn(u8) -> bool) -> Result<usize, GaveUp> {
        let piece = &text[..text.len().min(BYTES_BETWEEN_POLLS)];
        match piece.iter().position(|&byte| !belongs(byte)) {
            Some(count) => Ok(count),
            None if piece.len() == text.len() => Ok(text.len()),
            None => self.scan_on(text, belongs),
        }
    }

    /// [`Self::scan`] after its first piece.
    #[cold]
    fn scan_on(&self, text: &[u8], belongs: impl Fn(u8) -> bool) -> Result<usize, GaveUp> {
        for (number, piece) in text.chunks(BYTES_BETWEEN_POLLS).enumerate().skip(1) {
            self.meter.poll()?;
            if let Some(count) = piece.iter().position(|&byte| !belongs(byte)) {
                return Ok(number * BYTES_BETWEEN_POLLS + count);
            }
        }
        Ok(text.len())
    }

    #[inline]
    fn get(&self, register: Register) -> usize {
        self.registers[register as usize]
    }

    #[inline]
    fn set(&mut self, register: Register, value: usize) -> Result<(), GaveUp> {
        let value = std::mem::replace(&mut self.registers[register as usize], value);
        self.push(Entry::Restore { register, value })
    }

    #[inline]
    fn push(&mut self, entry: Entry) -> Result<(), GaveUp> {
        if self.entries.len() == self.entries.capacity() {
            self.grow()?;
        }
        self.entries.push(entry);
        Ok(())
    }

    #[cold]
    fn grow(&mut self) -> Result<(), GaveUp> {
        let length = self.entries.len();
        if length >= MAX_BACKTRACK_ENTRIES || 2 * length * size_of::<Entry>() > self.memory {
            return Err(GaveUp::OutOfEntries);
        }
        self.entries.try_reserve_exact(length.max(32)).map_err(|_| GaveUp::OutOfEntries)
    }
}
