//! The report: one HTML page that needs no network, and its plots as files.

mod adjust;
mod catalogue;
mod compare_meters;
mod figure;
mod gradient;
mod layout;
mod plan;
mod pressure_test;
mod record;
mod runs;
mod sheet;
mod single;

use askama::Template;
use microgal_results::{Document, Tables};
use microgal_survey::Name;

use crate::view::file_names::{Stems, slug};
use crate::view::verdict::{Verdict, by_level};
use crate::view::words::{counted, harmless, shortened};
use figure::Figure;
use sheet::{Sheet, Sheets};

const MOST_WARNINGS: usize = 200;
const LONGEST_WARNING: usize = 2000;

/// The report as one HTML page.
pub fn html(document: &Document) -> String {
    Page::of(document).to_string()
}

#[derive(Template)]
#[template(path = "report.html")]
pub(crate) struct Page<'a> {
    version: &'a str,
    command: &'static str,
    verdict: Verdict,
    /// The level, the code, and the message of each, the gravest first.
    warnings: Vec<(&'static str, &'a str, String)>,
    sections: Vec<Section>,
}

struct Section {
    title: &'static str,
    blocks: Vec<Block>,
}

enum Block {
    Figure(Figure),
    Sheet(Sheet),
    Text(String),
    /// Lines to copy.
    Code(String),
}

/// The sections of a report while they are gathered.
struct Body<'a> {
    sections: Vec<Section>,
    sheets: Sheets<'a>,
    document: &'a Document,
}

impl Body<'_> {
    /// Starts a section, which is shown only if something is added to it.
    fn section(&mut self, title: &'static str) {
        self.sections.push(Section { title, blocks: Vec::new() });
    }

    fn add(&mut self, block: Option<Block>) {
        self.sections.last_mut().into_iter().zip(block).for_each(|(s, block)| s.blocks.push(block));
    }

    fn figure(&mut self, figure: Option<Figure>) {
        self.add(figure.map(Block::Figure));
    }

    /// Shows the lines that carry the meters' calibration into a project, if there are any.
    fn project_lines(&mut self) {
        let lines = crate::view::paste::project_lines(self.document);
        if !lines.is_empty() {
            self.add(Some(Block::Text(
                "To apply them, put these lines in the project file:".into(),
            )));
            self.add(Some(Block::Code(lines.join("\n"))));
        }
    }

    /// Shows a table of the result here, unfolded, and not with the rest.
    fn table(&mut self, name: &str) {
        let sheet = self.sheets.take(name);
        self.add(sheet.map(Block::Sheet));
    }
}

impl<'a> Page<'a> {
    pub(crate) fn of(document: &'a Document) -> Self {
        let mut body =
            Body { sections: Vec::new(), sheets: Sheets::of(&document.tables), document };
        match &document.tables {
            Tables::Adjust(tables) => adjust::show(tables, &named_pairs(document), &mut body),
            Tables::Runs(tables) => runs::show(tables, &mut body),
            Tables::Gradient(tables) => gradient::show(tables, &mut body),
            Tables::PressureTest(tables) => pressure_test::show(tables, &mut body),
            Tables::CompareMeters(tables) => compare_meters::show(tables, &mut body),
            Tables::Check(tables) => single::check(tables, &mut body),
            Tables::Tide(tables) => single::tide(tables, &mut body),
            Tables::Diff(tables) => single::diff(tables, &mut body),
            Tables::Plan(tables) => plan::show(tables, &mut body),
            Tables::Read(tables) => single::read(tables, &mut body),
            _ => {}
        }
        let Body { mut sections, sheets, .. } = body;
        sections
            .push(Section { title: "Tables", blocks: sheets.rest().map(Block::Sheet).collect() });
        sections.push(Section { title: "Settings and inputs", blocks: record::blocks(document) });
        sections.retain(|section| !section.blocks.is_empty());
        Self {
            version: &document.version,
            command: document.tables.command(),
            verdict: Verdict::of(document),
            warnings: warnings(document),
            sections,
        }
    }

    /// Each plot as the name and the text of an SVG file.
    pub(crate) fn plots(&self) -> Vec<(String, &str)> {
        let figures =
            self.sections.iter().flat_map(|section| &section.blocks).filter_map(|block| {
                if let Block::Figure(figure) = block { Some(figure) } else { None }
            });
        let mut stems = Stems::default();
        let drawings = figures.flat_map(|figure| &figure.drawings);
        drawings.map(|it| (format!("plot-{}.svg", stems.unique(&it.title)), &*it.svg)).collect()
    }
}

/// The pairs of campaigns that the project's `pairs` lists by name.
fn named_pairs(document: &Document) -> Vec<[&str; 2]> {
    let pairs = document.settings.get("pairs").and_then(serde_json::Value::as_array);
    pairs.into_iter().flatten().filter_map(|it| Some([it[0].as_str()?, it[1].as_str()?])).collect()
}

fn warnings(document: &Document) -> Vec<(&'static str, &str, String)> {
    let shown = by_level(document).into_iter().flatten().take(MOST_WARNINGS);
    let mut warnings =
        Vec::from_iter(shown.map(|it| (it.level.name(), &*it.code, sentence(&it.message))));
    let more = document.warnings.len() - warnings.len();
    if more > 0 {
        let message = format!("result.json has {}.", counted(more, "more warning"));
        warnings.push(("note", "more", message));
    }
    warnings
}

/// A name that may be absent, as text that may be empty.
fn or_empty(name: &Option<Name>) -> &str {
    name.as_deref().unwrap_or_default()
}

/// A message with a capital and a full stop, unless it starts with a name or a key.
fn sentence(message: &str) -> String {
    let mut text = shortened(&harmless(message), LONGEST_WARNING);
    if text.split(' ').next().is_some_and(|word| word.bytes().all(|b| b.is_ascii_lowercase())) {
        text.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    }
    if text.ends_with(['.', '?', '…']) { text } else { text + "." }
}

/// Text for the page; the template escapes it.
fn plain(text: &str) -> String {
    harmless(text).into_owned()
}
