//! Measurements as text: the original's tables, and folded stacks.

use super::Mode;
use super::measurements::{Cost, Measurements, ROOT, Row};
use sgs_vm::{Buffer, Context, List, Result};
use std::cmp::Reverse;

fn seconds(nanoseconds: i64) -> f64 {
    nanoseconds as f64 / 1e9
}

/// Each call stack, followed by those that extend it, in the order of their names.
fn in_name_order(vm: &Context, measured: &Measurements) -> Result<List<usize>> {
    let parent = |node: usize| measured.nodes[node].parent;
    let (mut by_parent, mut waiting, mut order) = (vm.list(), vm.list(), vm.list());
    by_parent.extend(1..measured.nodes.len())?;
    by_parent.sort_unstable_by_key(|&node| (parent(node), measured.name(node)));
    waiting.push(ROOT)?;
    while let Some(node) = waiting.pop() {
        order.extend(Some(node).filter(|&node| node != ROOT))?;
        let start = by_parent.partition_point(|&other| parent(other) < node);
        let end = by_parent.partition_point(|&other| parent(other) <= node);
        waiting.extend(by_parent[start..end].iter().rev().copied())?;
    }
    Ok(order)
}

/// What each call stack cost, together with those that extend it.
fn totals(vm: &Context, measured: &Measurements) -> Result<List<Cost>> {
    let mut totals = vm.list();
    totals.extend(measured.nodes.iter().map(|node| node.own))?;
    for node in (1..totals.len()).rev() {
        let total = totals[node];
        totals[measured.nodes[node].parent] += total;
    }
    Ok(totals)
}

fn write_stack(out: &mut Buffer, measured: &Measurements, node: usize, separator: &str) -> Result<()> {
    let mut path = List::new(out.heap());
    path.extend(std::iter::successors(Some(node), |&node| Some(measured.nodes[node].parent).filter(|&up| up != ROOT)))?;
    for (index, &node) in path.iter().rev().enumerate() {
        out.write(if index > 0 { separator } else { "" })?;
        // The name of an `include` holds a path, which must not look like the end of a name or a line.
        out.extend(measured.name(node).iter().map(|&byte| if matches!(byte, b';' | b'\n') { b'_' } else { byte }))?;
    }
    Ok(())
}

fn slowest_first(vm: &Context, measured: &Measurements) -> Result<List<Row>> {
    let mut rows = vm.list();
    rows.extend_from_slice(&measured.rows)?;
    rows.sort_unstable_by_key(|row| (Reverse(row.nanoseconds), row.name));
    Ok(rows)
}

pub(super) fn table(vm: &Context, measured: &Measurements) -> Result<Buffer> {
    let mut out = vm.buffer();
    let (mut order, totals) = (in_name_order(vm, measured)?, totals(vm, measured)?);
    match measured.mode {
        Mode::Time => {
            out.write("--- Time by call stack frame ---\n")?;
            for &node in order.iter() {
                write_stack(&mut out, measured, node, "::")?;
                out.write(format_args!(" - {:.6}\n", seconds(totals[node].nanoseconds)))?;
            }
        }
        Mode::Memory => {
            out.write("--- Memory usage by call stack frame ---\n")?;
            order.sort_unstable_by_key(|&node| (Reverse(totals[node].allocations + totals[node].frees), node));
            for &node in order.iter() {
                let Cost { allocations, frees, bytes, .. } = totals[node];
                write_stack(&mut out, measured, node, "::")?;
                out.write((
                    " - ",
                    allocations,
                    " allocs, ",
                    frees,
                    " frees, ",
                    allocations - frees,
                    " delta blocks, ",
                ))?;
                out.write(format_args!("{:.3} delta memory (kB)\n", bytes as f64 / 1024.0))?;
            }
        }
        Mode::Instructions => {
            out.write("--- Time by VM instruction ---\n|      NAME      |     TIME     |    COUNT    |\n")?;
            let mut total = Row { name: "Total", nanoseconds: 0, count: 0 };
            for row in slowest_first(vm, measured)?.iter() {
                (total.nanoseconds, total.count) = (total.nanoseconds + row.nanoseconds, total.count + row.count);
                write_row(&mut out, row)?;
            }
            out.write("///\n")?;
            write_row(&mut out, &total)?;
        }
    }
    out.write("---\n").map(|()| out)
}

fn write_row(out: &mut Buffer, row: &Row) -> Result<()> {
    out.write(format_args!("| {:>14} - {:12.6} - {:11} |\n", row.name, seconds(row.nanoseconds), row.count))
}

/// A line for each call stack, with the nanoseconds or the allocations of its innermost function alone.
pub(super) fn folded(vm: &Context, measured: &Measurements) -> Result<Buffer> {
    let mut out = vm.buffer();
    if measured.mode == Mode::Instructions {
        slowest_first(vm, measured)?.iter().try_for_each(|row| out.write((row.name, " ", row.nanoseconds, "\n")))?;
    }
    for &node in in_name_order(vm, measured)?.iter() {
        let own = measured.nodes[node].own;
        write_stack(&mut out, measured, node, ";")?;
        out.write((" ", if measured.mode == Mode::Memory { own.allocations } else { own.nanoseconds }, "\n"))?;
    }
    Ok(out)
}
