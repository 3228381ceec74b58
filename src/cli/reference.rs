//! What the command says about itself: schemas, completions and man pages.

use std::io::{self, Write};
use std::path::Path;

use clap_complete::Shell;
use clap_mangen::Man;
use microgal_results::Document;
use microgal_survey::{Error, Result};
use schemars::Schema;
use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;

use super::definition::definition;
use super::output::print;
use crate::project::Project;

pub(super) fn schema(of_project: bool) -> Result<()> {
    let (mut schema, title) = if of_project {
        (schemars::schema_for!(Project), "A project file of microgal")
    } else {
        // Every key is written, so the defaults that loading fills in are beside the point.
        let without_default = |schema: &mut Schema| drop(schema.remove("default"));
        let settings = SchemaSettings::default().for_serialize();
        let settings = settings.with_transform(RecursiveTransform(without_default));
        (settings.into_generator().into_root_schema_for::<Document>(), "A result of microgal")
    };
    schema.insert("title".to_owned(), title.into());
    print(|out| writeln!(out, "{:#}", schema.as_value()))
}

pub(super) fn completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut definition(None), "microgal", &mut script);
    print(|out| out.write_all(&script))
}

pub(super) fn man(folder: Option<&Path>) -> Result<()> {
    let mut top = definition(None).disable_help_subcommand(true);
    top.build();
    let Some(folder) = folder else { return print(|out| Man::new(top).render(out)) };
    let render = |command: &clap::Command| {
        let (man, mut page) = (Man::new(command.clone()), Vec::new());
        man.render(&mut page)?;
        page.flush().map(|()| (man.get_filename(), page))
    };
    let pages: io::Result<Vec<_>> =
        [&top].into_iter().chain(top.get_subcommands()).map(render).collect();
    let pages = pages.map_err(|cause| Error::new(format!("cannot make the man pages: {cause}")))?;
    let files: Vec<(&str, &[u8])> = pages.iter().map(|(name, page)| (&**name, &**page)).collect();
    microgal_report::write_files(folder, &files)
}
