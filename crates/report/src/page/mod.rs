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
mod script;
mod setting;
mod sheet;
mod single;
mod warnings;

use askama::Template;
use microgal_results::report::ReportOptions;
use microgal_results::{Document, Tables};
use microgal_survey::Name;

use crate::view::file_names::{Stems, slug};
use crate::view::verdict::Verdict;
use crate::view::words::harmless;
use figure::Figure;
use sheet::{Sheet, Sheets};
use warnings::Notice;

/// The report as one HTML page.
pub fn html(document: &Document) -> String {
    Page::of(document).to_string()
}

#[derive(Template)]
#[template(path = "report.html")]
pub(crate) struct Page<'a> {
    version: &'a str,
    command: &'static str,
    options: ReportOptions,
    verdict: Verdict,
    /// What follows the headline at once, and shares the first page with it.
    lead: Vec<Block>,
    warnings: Vec<Notice<'a>>,
    sections: Vec<Section>,
    /// What the script knows of stations and readings, as JSON that is safe within HTML.
    records: String,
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
    /// Things to do, each with a heading and its lines.
    Cards(Vec<(String, Vec<String>)>),
}

/// The sections of a report while they are gathered.
struct Body<'a> {
    /// The first has no title, and is the page's lead.
    sections: Vec<Section>,
    sheets: Sheets<'a>,
    options: &'a ReportOptions,
    records: String,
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
        let options = ReportOptions::of(document);
        let sheets = Sheets::of(&document.tables);
        let mut body = Body {
            sections: Vec::new(),
            sheets,
            options: &options,
            records: String::new(),
            document,
        };
        body.section("");
        match &document.tables {
            Tables::Adjust(tables) => adjust::show(tables, &mut body),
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
        let Body { mut sections, sheets, records, .. } = body;
        let lead = sections.remove(0).blocks;
        sections
            .push(Section { title: "Tables", blocks: sheets.rest().map(Block::Sheet).collect() });
        sections.push(Section { title: "Settings and inputs", blocks: record::blocks(document) });
        sections.retain(|section| !section.blocks.is_empty());
        Self {
            version: &document.version,
            command: document.tables.command(),
            verdict: Verdict::of(document),
            warnings: warnings::notices(document, &lead, &sections),
            options,
            lead,
            sections,
            records,
        }
    }

    fn title(&self) -> String {
        plain(self.options.title.as_deref().unwrap_or(self.verdict.title))
    }

    /// Each plot as the name and the text of an SVG file.
    pub(crate) fn plots(&self) -> Vec<(String, &str)> {
        let blocks = self.lead.iter().chain(self.sections.iter().flat_map(|it| &it.blocks));
        let figures = blocks.filter_map(|block| match block {
            Block::Figure(figure) => Some(figure),
            Block::Sheet(sheet) => sheet.figure.as_ref(),
            Block::Text(_) | Block::Code(_) | Block::Cards(_) => None,
        });
        let mut stems = Stems::default();
        let drawings = figures.flat_map(|figure| &figure.drawings);
        drawings.map(|it| (format!("plot-{}.svg", stems.unique(&it.title)), &*it.svg)).collect()
    }
}

/// A name that may be absent, as text that may be empty.
fn or_empty(name: &Option<Name>) -> &str {
    name.as_deref().unwrap_or_default()
}

/// Text for the page; the template escapes it.
fn plain(text: &str) -> String {
    harmless(text).into_owned()
}
