//! `sgs_vht_analyze`: how well the keys of a table are spread over its buckets.

use std::ffi::{c_int, c_uint};

use sgs_ffi::guard;

use super::table::{SGS_VHTIDX_EMPTY, SGS_VHTIDX_REMOVED, sgs_VHTable};

/// What to print about a table, and what was found.
#[repr(C)]
pub struct sgs_VHTStats {
    /// In: whether to print a summary to `stdout`.
    pub print: c_int,
    /// In: whether that includes a character for each bucket.
    pub print_ubmp: c_int,
    /// In: whether that includes a line for each collision.
    pub print_cols: c_int,
    /// The number of buckets.
    pub buckets: c_uint,
    /// How many have an entry.
    pub used: c_uint,
    /// How many never had one.
    pub empty: c_uint,
    /// How many no longer have one.
    pub removed: c_uint,
    /// How many entries are not in the first bucket that their hash gives.
    pub collisions: c_uint,
    /// The most buckets that finding a key tries.
    pub worst_probe_length: c_uint,
    /// The same on average.
    pub avg_probe_length: f32,
}

/// Where an entry lies, compared with where its hash would put it.
struct Placement {
    hash: u32,
    home: usize,
    bucket: usize,
    distance: usize,
}

fn placement(table: &sgs_VHTable, bucket: usize) -> Option<Placement> {
    let buckets = table.buckets();
    let hash = table.entries()[usize::try_from(buckets[bucket]).ok()?].hash;
    let home = hash as usize % buckets.len();
    Some(Placement { hash, home, bucket, distance: (bucket + buckets.len() - home) % buckets.len() })
}

fn placements(table: &sgs_VHTable) -> impl Iterator<Item = Placement> {
    (0..table.buckets().len()).filter_map(|bucket| placement(table, bucket))
}

/// Fills in the results of `io`, and prints what it asks for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_vht_analyze(T: *mut sgs_VHTable, io: *mut sgs_VHTStats) {
    guard(|| {
        // SAFETY: the crate's contract.
        let (Some(table), Some(stats)) = (unsafe { (T.as_ref(), io.as_mut()) }) else { return };
        let count = |content| table.buckets().iter().filter(|&&other| other == content).count() as c_uint;
        let probes = || placements(table).map(|placement| placement.distance + 1);
        stats.buckets = table.buckets().len() as c_uint;
        stats.used = probes().count() as c_uint;
        stats.empty = count(SGS_VHTIDX_EMPTY);
        stats.removed = count(SGS_VHTIDX_REMOVED);
        stats.collisions = probes().filter(|&length| length > 1).count() as c_uint;
        stats.worst_probe_length = probes().max().unwrap_or(0) as c_uint;
        stats.avg_probe_length = probes().sum::<usize>() as f32 / stats.used.max(1) as f32;
        if stats.print != 0 {
            report(table, stats);
        }
    })
}

/// Like `print!`, but through the C library's `stdout`, in order with the host's own output.
macro_rules! print_c {
    ($($format:tt)*) => {{
        let text = format!($($format)*) + "\0";
        // SAFETY: the format takes one string, which ends in a NUL.
        unsafe { libc::printf(c"%s".as_ptr(), text.as_ptr()) };
    }};
}

fn report(table: &sgs_VHTable, stats: &sgs_VHTStats) {
    let sgs_VHTable { size, pair_mem, var_mem, .. } = table;
    print_c!("Hash table {table:p} [size={size}, pair_mem={pair_mem} var_mem={var_mem}] ---\n");
    if stats.print_cols != 0 {
        for Placement { hash, home, bucket, distance } in placements(table).filter(|entry| entry.distance > 0) {
            print_c!("collision: hash=0x{hash:08X} mod={home} loc={bucket} dist={distance}\n");
        }
    }
    if stats.print_ubmp != 0 {
        print_c!("--- usage bitmap ---\n");
        for (bucket, &content) in table.buckets().iter().enumerate() {
            let vacant = if content == SGS_VHTIDX_REMOVED { 'r' } else { ' ' };
            let digit = |entry: Placement| char::from_digit(entry.distance as u32, 10).unwrap_or('#');
            print_c!("{}", placement(table, bucket).map_or(vacant, digit));
        }
        print_c!("\n");
    }
    let sgs_VHTStats { used, empty, removed, collisions, worst_probe_length, avg_probe_length, .. } = *stats;
    print_c!("--- summary ---\n# used: {used}\n# empty: {empty}\n# removed: {removed}\n# collisions: {collisions}\n");
    print_c!("> average probe length: {avg_probe_length:.2}\n> worst probe length: {worst_probe_length}\n");
    // With an ideal hash, each key collides unless it is the first in its bucket.
    let buckets = f64::from(stats.buckets.max(1));
    let expected = f64::from(used) - buckets * (1.0 - (1.0 - 1.0 / buckets).powf(used.into()));
    let [actual, expected] = [collisions.into(), expected].map(|count: f64| count / buckets * 100.0);
    print_c!("% collisions: {actual:.2}% (expected={expected:.2}%)\n---\n");
}
