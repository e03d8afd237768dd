//! What one profiler has measured: a tree of call stacks, or a table of instructions.
//!
//! A native function names itself only once it runs. So a call gets its node not when it begins, but at the first event
//! after that, and until then its cost waits with its context.

use super::Mode;
use sgs_vm::{Buffer, Context, Frame, HookEvent, List, Result};
use std::ops::{AddAssign, Range};
use std::time::Instant;

/// The row of the instruction table for the time in native functions.
const NATIVE_CODE: &str = "! native code";

/// The node that stands for no call. It is no one's child or sibling, so it also ends their lists.
pub(super) const ROOT: usize = 0;

/// A reading of the meter, or the difference of two.
#[derive(Clone, Copy, Default)]
pub(super) struct Cost {
    pub nanoseconds: i64,
    pub allocations: i64,
    pub frees: i64,
    pub bytes: i64,
}

impl Cost {
    fn since(self, earlier: Self) -> Self {
        Self {
            nanoseconds: self.nanoseconds - earlier.nanoseconds,
            allocations: self.allocations - earlier.allocations,
            frees: self.frees - earlier.frees,
            bytes: self.bytes - earlier.bytes,
        }
    }
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.nanoseconds += other.nanoseconds;
        self.allocations += other.allocations;
        self.frees += other.frees;
        self.bytes += other.bytes;
    }
}

/// A call stack. It comes after its parent in the list.
#[derive(Default)]
pub(super) struct Node {
    name: Range<usize>,
    pub parent: usize,
    first_child: usize,
    next_sibling: usize,
    /// What was spent in its innermost function.
    pub own: Cost,
}

/// A kind of instruction.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub name: &'static str,
    pub nanoseconds: i64,
    pub count: u64,
}

/// Where one context is in the tree.
pub(super) struct Track {
    /// Tells it from the other contexts.
    key: usize,
    /// The nodes of its outermost calls, as far as they have been looked up.
    path: List<usize>,
}

impl Track {
    pub fn new(vm: &Context, key: usize) -> Self {
        Self { key, path: vm.list() }
    }
}

/// A context that has been entered or resumed, and has not yet returned or paused.
struct Running {
    key: usize,
    /// The depth of the call whose end leaves it.
    depth: usize,
    /// What it has spent since its last event.
    pending: Cost,
}

pub(super) struct Measurements {
    pub mode: Mode,
    pub nodes: List<Node>,
    /// The first is [`NATIVE_CODE`].
    pub rows: List<Row>,
    names: Buffer,
    /// Innermost last.
    running: List<Running>,
    current_row: usize,
    started: Instant,
    last_reading: Cost,
}

impl Measurements {
    pub fn new(vm: &Context, mode: Mode) -> Result<Self> {
        let (mut nodes, mut rows) = (vm.list(), vm.list());
        nodes.push(Node::default())?;
        rows.push(Row { name: NATIVE_CODE, nanoseconds: 0, count: 0 })?;
        let (names, running, last_reading) = (vm.buffer(), vm.list(), Cost::default());
        Ok(Self { mode, nodes, rows, names, running, current_row: 0, started: Instant::now(), last_reading })
    }

    pub fn name(&self, node: usize) -> &[u8] {
        &self.names[self.nodes[node].name.clone()]
    }

    fn read_meter(&self, vm: &Context) -> Cost {
        if self.mode != Mode::Memory {
            return Cost { nanoseconds: self.started.elapsed().as_nanos() as i64, ..Cost::default() };
        }
        let memory = vm.engine().heap().statistics();
        let (allocations, frees) = (memory.allocations as i64, memory.frees as i64);
        Cost { nanoseconds: 0, allocations, frees, bytes: memory.used as i64 }
    }

    pub fn record(&mut self, vm: &Context, track: &mut Track, event: HookEvent) -> Result<()> {
        let is_running = self.running.last().is_some_and(|running| running.key == track.key);
        if event == HookEvent::Step && is_running && self.mode != Mode::Instructions {
            return Ok(());
        }
        let Some(frame) = vm.frames().next().filter(|_| event != HookEvent::Free) else { return Ok(()) };
        let reading = self.read_meter(vm);
        let spent = reading.since(self.last_reading);
        if let Some(running) = self.running.last_mut() {
            running.pending += spent;
            self.rows[self.current_row].nanoseconds += spent.nanoseconds;
        }
        let recorded = self.follow(vm, track, &frame, event, is_running);
        self.last_reading = if self.mode == Mode::Memory { self.read_meter(vm) } else { reading };
        recorded
    }

    fn follow(
        &mut self,
        vm: &Context,
        track: &mut Track,
        frame: &Frame,
        event: HookEvent,
        is_running: bool,
    ) -> Result<()> {
        let was_running = if event == HookEvent::Enter { frame.caller() } else { Some(frame) };
        track.path.truncate(was_running.map_or(0, Frame::depth));
        if !is_running {
            let depth = if event == HookEvent::Enter { frame.depth() } else { 1 };
            self.running.push(Running { key: track.key, depth, pending: Cost::default() })?;
        }
        let running = self.running.last_mut().expect("the context is running");
        let cost = std::mem::take(&mut running.pending);
        // A resumer reports a pause too, but stays in its call. That call pays for the switches to the coroutine and back.
        let is_suspended = event == HookEvent::Pause && vm.is_paused();
        if is_suspended || (event == HookEvent::Exit && frame.depth() <= running.depth) {
            self.running.pop();
        }

        if self.mode == Mode::Instructions {
            self.current_row = if event == HookEvent::Step { self.count(vm.describe(frame).instruction)? } else { 0 };
        } else if let Some(was_running) = was_running.filter(|_| is_running) {
            let node = self.node_of(vm, track, was_running)?;
            self.nodes[node].own += cost;
        }
        if event == HookEvent::Exit {
            track.path.truncate(frame.depth() - 1);
        }
        Ok(())
    }

    pub fn stop_running(&mut self, key: usize) {
        while let Some(position) = self.running.iter().position(|running| running.key == key) {
            self.running[position..].rotate_left(1);
            self.running.pop();
        }
    }

    /// Counts one instruction, and returns its row.
    fn count(&mut self, name: &'static str) -> Result<usize> {
        let row = self.rows.iter().position(|row| row.name == name).unwrap_or(self.rows.len());
        if row == self.rows.len() {
            self.rows.push(Row { name, nanoseconds: 0, count: 0 })?;
        }
        self.rows[row].count += 1;
        Ok(row)
    }

    fn node_of(&mut self, vm: &Context, track: &mut Track, frame: &Frame) -> Result<usize> {
        while track.path.len() < frame.depth() {
            let missing = frame.depth() - track.path.len();
            let next = std::iter::successors(Some(frame), |frame| frame.caller()).nth(missing - 1).unwrap_or(frame);
            let parent = track.path.last().copied().unwrap_or(ROOT);
            track.path.push(self.child(parent, vm.describe(next).name().to_bytes())?)?;
        }
        Ok(track.path[frame.depth() - 1])
    }

    /// The child that is asked for moves to the front, so a loop finds its callees at once among any number.
    fn child(&mut self, parent: usize, name: &[u8]) -> Result<usize> {
        let first = self.nodes[parent].first_child;
        let (mut before, mut child) = (None, first);
        while child != ROOT && self.name(child) != name {
            (before, child) = (Some(child), self.nodes[child].next_sibling);
        }
        if child == ROOT {
            let start = self.names.len();
            self.names.extend_from_slice(name)?;
            child = self.nodes.len();
            self.nodes.push(Node { name: start..self.names.len(), parent, next_sibling: first, ..Node::default() })?;
        } else if let Some(before) = before {
            self.nodes[before].next_sibling = std::mem::replace(&mut self.nodes[child].next_sibling, first);
        }
        self.nodes[parent].first_child = child;
        Ok(child)
    }
}
