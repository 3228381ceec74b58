//! Columns that only white space parts.

use super::columns::Columns;
use super::fields::Field;
use super::layout::TableLayout;
use super::records::{Split, is_decoration};
use crate::text::Line;
use crate::value::{Date, Moment, is_any, is_digits};

/// The bytes of a line that make up a cell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Word {
    start: usize,
    end: usize,
}

impl Word {
    pub(super) fn of(self, line: &str) -> &str {
        let text = &line[self.start..self.end];
        text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text)
    }
}

/// The runs of text between spaces and tabs. Quotes keep spaces.
fn bare_words(line: &str) -> impl Iterator<Item = Word> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + line[end..].find(|c| c != ' ' && c != '\t')?;
        let closed = line[start..].strip_prefix('"').and_then(|rest| rest.find('"'));
        let from = start + closed.map_or(0, |at| at + 1);
        end = line[from..].find([' ', '\t']).map_or(line.len(), |at| from + at);
        Some(Word { start, end })
    })
}

/// The words of a line, where `joins` says whether a word belongs to the one before it.
fn joined(line: &str, joins: impl Fn(Word, Word) -> bool) -> impl Iterator<Item = Word> {
    let mut words = bare_words(line).peekable();
    std::iter::from_fn(move || {
        let mut word = words.next()?;
        while let Some(next) = words.next_if(|&next| joins(word, next)) {
            word.end = next.end;
        }
        Some(word)
    })
}

/// The names of a header, parted by `least_gap` spaces or a tab. A unit in brackets is no name.
pub(super) fn header_words(line: &str, least_gap: usize) -> Vec<Word> {
    let joins = |word: Word, next: Word| {
        let gap = &line[word.end..next.start];
        word.of(line) != "#"
            && (gap.len() < least_gap && gap != "\t" || next.of(line).starts_with(['(', '[']))
    };
    joined(line, joins).filter(|word| word.of(line) != "#").collect()
}

/// The cells of a row. With `whole_times`, a date and the time after it are one.
pub(super) fn row_words(line: &str, whole_times: bool) -> impl Iterator<Item = Word> {
    let words = joined(line, move |word, next| {
        let (text, following) = (word.of(line), next.of(line));
        if text.contains(':') {
            text.len() < 40 && is_any(following, &["am", "pm", "utc", "gmt"])
        } else {
            whole_times
                && following.contains(':')
                && text.contains(['-', '/', '.'])
                && Date::parse(text).is_some()
                && Moment::parse(following).is_some_and(|moment| moment.date.is_none())
        }
    });
    words.take_while(move |word| &line[word.start..word.end] != "#")
}

/// The places on the screen at which each character of `line` starts, with its byte.
fn places(line: &str, wide: bool) -> impl Iterator<Item = (usize, usize)> {
    line.char_indices().scan(0, move |place, (byte, c)| {
        let start = *place;
        *place += match c {
            '\t' => 8 - start % 8,
            '\u{2E80}'..='\u{FF60}' if wide => 2,
            _ => 1,
        };
        Some((start, byte))
    })
}

/// Fixed places at which every row is cut.
#[derive(Clone, Debug)]
pub(super) struct Cuts {
    /// Where each cell starts.
    places: Vec<usize>,
    /// Whether a Chinese character takes two places.
    wide: bool,
}

impl Cuts {
    pub(super) fn cells<'a>(&self, line: &'a str) -> impl Iterator<Item = &'a str> {
        let mut characters = places(line, self.wide).peekable();
        let ends = self.places.iter().map(move |&cut| {
            while characters.next_if(|&(place, _)| place < cut).is_some() {}
            characters.peek().map_or(line.len(), |&(_, byte)| byte)
        });
        let cells = ends.chain([line.len()]).scan(0, move |start, end| {
            let cell = line[std::mem::replace(start, end)..end].trim();
            Some(Word { start: 0, end: cell.len() }.of(cell))
        });
        cells.skip(1)
    }

    /// Finds between each two names a gutter that is blank in every row.
    fn find<'a>(
        layout: &TableLayout<'a>,
        rows: impl Iterator<Item = Line<'a>>,
        whole_times: bool,
        wide: bool,
    ) -> Option<Self> {
        let header = layout.header.text;
        let names = [2, 1].map(|gap| header_words(header, gap));
        let names = names.into_iter().find(|names| names.len() == layout.names.len())?;
        let mut inked = vec![false; places(header, wide).last()?.0 + 1];
        // Data frames print the number of each row before the first name.
        let mut numbers_end = Some(0);
        for line in rows {
            let is_number =
                |word: &Word| word.end < names[0].start && is_digits(word.of(line.text));
            let number = bare_words(line.text).next().filter(is_number);
            numbers_end = numbers_end.zip(number).map(|(end, word)| word.end.max(end));
            let mut words = row_words(line.text, whole_times).peekable();
            let mut characters = places(line.text, wide).peekable();
            while let Some((place, byte)) = characters.next_if(|&(at, _)| at < inked.len()) {
                while words.next_if(|word| word.end <= byte).is_some() {}
                if words.peek().is_some_and(|word| word.start <= byte) {
                    let end = characters.peek().map_or(place + 1, |&(next, _)| next);
                    let end = end.min(inked.len());
                    inked[place..end].fill(true);
                }
            }
        }
        let header_places: Vec<(usize, usize)> = places(header, wide).collect();
        let place_of = |byte| header_places[header_places.partition_point(|&(_, at)| at < byte)].0;
        let gutter = |pair: &[Word]| {
            let (mut place, mut widest) = (place_of(pair[0].end), None);
            for run in inked[place..place_of(pair[1].start)].chunk_by(|a, b| a == b) {
                widest = widest.max((!run[0]).then_some((run.len(), place)));
                place += run.len();
            }
            widest.map(|(_, place)| place)
        };
        let starts =
            [Some(numbers_end.unwrap_or(0))].into_iter().chain(names.windows(2).map(gutter));
        Some(Self { places: starts.collect::<Option<_>>()?, wide })
    }
}

/// Whether a date and the time after it belong to one column.
pub(super) fn has_whole_times(columns: &Columns) -> bool {
    !columns.has(Field::Date) || !columns.has(Field::Time)
}

/// How to split the rows of a table: by its separator, by words, or at fixed places.
pub(super) fn split(layout: &TableLayout, is_sheet: bool) -> Split {
    let whole_times = has_whole_times(&layout.columns);
    let rows = || {
        let is_row =
            |line: &Line| !is_decoration(line.text) && !line.text.trim_start().starts_with('#');
        layout.body.clone().filled().filter(is_row)
    };
    let named = layout.names.iter().filter(|name| !name.is_empty()).count();
    let has_all_words = || rows().all(|line| row_words(line.text, whole_times).count() == named);
    match layout.separator {
        // Some line their columns up with as many tabs as it takes.
        Some(b'\t') if !is_sheet && is_ragged(layout) && has_all_words() => {
            Split::Words(whole_times)
        }
        Some(separator) => Split::By(separator),
        None if has_all_words() => Split::Words(whole_times),
        None => {
            let mut cuts =
                [false, true].into_iter().map(|wide| Cuts::find(layout, rows(), whole_times, wide));
            cuts.find_map(|cuts| cuts).map_or(Split::Words(whole_times), Split::At)
        }
    }
}

fn is_ragged(layout: &TableLayout) -> bool {
    let has_more_tabs =
        |line: Line| line.text.trim_end().matches('\t').count() >= layout.names.len();
    layout
        .names
        .windows(2)
        .skip_while(|pair| pair[0].is_empty())
        .any(|pair| pair[0].is_empty() && !pair[1].is_empty())
        || layout.body.rest().contains("\t\t") && layout.body.clone().any(has_more_tabs)
}
