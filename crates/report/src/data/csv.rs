//! Tables as CSV in which no text becomes a spreadsheet formula.

use std::io::{self, Write};

use microgal_results::{Cell, Table};

use super::rows::{push_bare, write_rows};

/// Writes a table as CSV, without a byte-order mark.
///
/// Text that a spreadsheet would run as a formula gets a leading apostrophe, which microgal's
/// reader takes off again. A value that does not apply is an empty cell.
pub fn write_csv(table: &dyn Table, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", table.columns().join(","))?;
    write_rows(table, out, |_, cells, line| {
        for &cell in cells {
            if let Cell::Text(text) = cell {
                push_text(text, line);
            } else {
                push_bare(cell, line);
            }
            line.push(b',');
        }
        line.pop();
        line.push(b'\n');
    })?;
    out.flush()
}

/// Writes a row of names, and under it `numbers` in rows as long, one row at a time.
pub(crate) fn write_square(
    names: &[String],
    numbers: &[f64],
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut line = Vec::new();
    let mut end_line = |line: &mut Vec<u8>| {
        line.pop();
        line.push(b'\n');
        out.write_all(line).map(|()| line.clear())
    };
    for name in names {
        push_text(name, &mut line);
        line.push(b',');
    }
    end_line(&mut line)?;
    for row in numbers.chunks(names.len().max(1)) {
        for &number in row {
            if number.is_finite() {
                push_bare(Cell::Number(number), &mut line);
            }
            line.push(b',');
        }
        end_line(&mut line)?;
    }
    Ok(())
}

fn push_text(text: &str, out: &mut Vec<u8>) {
    // Semicolons, tabs and `#` are quoted for readers that guess the separator or skip comments.
    let quoted = text.bytes().any(|byte| matches!(byte, b',' | b'"' | b';' | b'#' | ..b' '))
        || text.starts_with(' ')
        || text.ends_with(' ');
    if quoted {
        out.push(b'"');
    }
    if needs_apostrophe(text) {
        out.push(b'\'');
    }
    if quoted {
        out.extend_from_slice(text.replace('"', "\"\"").as_bytes());
        out.push(b'"');
    } else {
        out.extend_from_slice(text.as_bytes());
    }
}

/// Whether `text` starts like a formula, or like a formula that already has an apostrophe.
fn needs_apostrophe(text: &str) -> bool {
    let first = text.bytes().find(|&byte| byte != b'\'');
    matches!(first, Some(b'=' | b'+' | b'-' | b'@' | b'\t' | b'\r'))
        && !text.parse::<f64>().is_ok_and(f64::is_finite)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_disarmed_and_numbers_are_not() {
        for (text, cell) in [
            ("=1+1", "'=1+1"),
            ("@SUM(A1)", "'@SUM(A1)"),
            ("-2+3", "'-2+3"),
            ("-inf", "'-inf"),
            ("\tx", "\"'\tx\""),
            ("'=1", "''=1"),
            ("''-5", "'''-5"),
            ("=A(\"x\",1)", "\"'=A(\"\"x\"\",1)\""),
            ("-12.5", "-12.5"),
            ("+7", "+7"),
            ("'t Zand", "'t Zand"),
            ("A-1", "A-1"),
            ("白家疃", "白家疃"),
        ] {
            let mut out = Vec::new();
            push_text(text, &mut out);
            assert_eq!(String::from_utf8(out).unwrap(), cell);
        }
    }
}
