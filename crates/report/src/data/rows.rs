//! Fast text for large tables: rows formatted in parallel, and the cells that every format shares.

use std::io::{self, Write};

use microgal_results::{Cell, Table};
use microgal_survey::{Clock, Time};
use rayon::prelude::*;

const ROWS_PER_CHUNK: usize = 512;
const CHUNKS_PER_BATCH: usize = 16;

/// Writes what `format` makes of each row, in order.
///
/// One batch of chunks is formatted while the one before is written, so memory stays at a few
/// megabytes however long the table is.
pub(super) fn write_rows(
    table: &dyn Table,
    out: &mut dyn Write,
    format: impl Fn(usize, &[Cell<'_>], &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    let rows = table.rows();
    let fill = |chunk: &mut Vec<u8>, first: usize| {
        // Local, so that threads do not share the cache line of neighbouring lengths.
        let (mut text, mut cells) = (std::mem::take(chunk), Vec::new());
        text.clear();
        for row in first..rows.min(first + ROWS_PER_CHUNK) {
            table.read_row(row, &mut cells);
            format(row, &cells, &mut text);
        }
        *chunk = text;
    };
    let mut ready = vec![Vec::new(); CHUNKS_PER_BATCH];
    let mut next = ready.clone();
    let mut write = |batch: &[Vec<u8>]| batch.iter().try_for_each(|chunk| out.write_all(chunk));

    fill(&mut ready[0], 0);
    for first in (ROWS_PER_CHUNK..rows).step_by(ROWS_PER_CHUNK * CHUNKS_PER_BATCH) {
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| {
                let chunks = next.par_iter_mut().enumerate();
                chunks.for_each(|(index, chunk)| fill(chunk, first + index * ROWS_PER_CHUNK));
            });
            write(&ready)
        })?;
        std::mem::swap(&mut ready, &mut next);
    }
    write(&ready)
}

/// Appends a truth value, a number or a time, without quotes. Other cells add nothing.
#[inline]
pub(super) fn push_bare(cell: Cell<'_>, out: &mut Vec<u8>) {
    match cell {
        Cell::Bool(value) => out.extend_from_slice(if value { b"true" } else { b"false" }),
        Cell::Count(count) => out.extend_from_slice(itoa::Buffer::new().format(count).as_bytes()),
        Cell::Number(number) => {
            out.extend_from_slice(zmij::Buffer::new().format_finite(number).as_bytes());
        }
        Cell::Time(time) => push_time(time, out),
        Cell::Null | Cell::Text(_) => {}
        // A cell of another kind must not pass for an empty one.
        _ => out.push(b'?'),
    }
}

/// Appends what `Time`'s `Display` would, without the formatting machinery.
fn push_time(time: Time, out: &mut Vec<u8>) {
    let civil = time.civil();
    if civil.year() < 0 || time.clock() == Clock::TimeOfDay {
        return out.extend_from_slice(time.to_string().as_bytes());
    }
    let mut text = *b"0000-00-00T00:00:00.000";
    let mut put = |at: usize, value: i16| {
        text[at] += (value / 10) as u8;
        text[at + 1] += (value % 10) as u8;
    };
    put(0, civil.year() / 100);
    put(2, civil.year() % 100);
    let fields = [civil.month(), civil.day(), civil.hour(), civil.minute(), civil.second()];
    for (index, field) in fields.into_iter().enumerate() {
        put(5 + 3 * index, field.into());
    }
    let ms = civil.millisecond();
    put(20, ms / 10);
    text[22] += (ms % 10) as u8;
    let length = match ms {
        0 => 19,
        _ if ms % 100 == 0 => 21,
        _ if ms % 10 == 0 => 22,
        _ => 23,
    };
    out.extend_from_slice(&text[..length]);
    if time.clock() == Clock::Utc {
        out.push(b'Z');
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_fast_time_is_the_displayed_one(
            ms in -70_000_000_000_000_i64..250_000_000_000_000,
            grain in prop::sample::select(vec![1, 10, 100, 1000]),
            clock in prop::sample::select(vec![Clock::Utc, Clock::Local, Clock::TimeOfDay]),
        ) {
            let (time, mut text) = (Time::new(ms / grain * grain, clock), Vec::new());
            push_time(time, &mut text);
            prop_assert_eq!(String::from_utf8(text).unwrap(), time.to_string());
        }
    }
}
