//! The manual, held to the command.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use microgal::Warning;

use crate::sandbox::{Outcome, Sandbox, repository};

/// `cargo run` is the binary under test. Findings are what `check` is run for, and so no failure.
const PRELUDE: &str = r#"set -eu
microgal() { command microgal "$@" || [ "$1 $?" = "check 1" ]; }
cargo() { [ "$1 $2 $3" = "run --release --" ] && shift 3 && microgal "$@"; }
"#;

pub(crate) fn files_under(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let inside = |path: PathBuf| match path.is_dir() {
        true => files_under(&path, ending),
        false => Vec::from_iter(path.extension().is_some_and(|e| e == ending).then_some(path)),
    };
    paths.flat_map(inside).collect()
}

fn pages() -> Vec<(PathBuf, String)> {
    let paths = [vec![repository("README.md")], files_under(&repository("docs"), "md")].concat();
    paths.into_iter().map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

#[test]
#[cfg(unix)]
fn every_pages_commands_run_in_order_from_the_repositorys_root() {
    let binary = Path::new(env!("CARGO_BIN_EXE_microgal"));
    let path = format!("{}:{}", binary.parent().unwrap().display(), env::var("PATH").unwrap());
    let mut failures = String::new();
    for (file, page) in pages().iter().filter(|(_, page)| blocks(page, "sh").count() > 0) {
        let sandbox = Sandbox::new();
        sandbox.copy(&repository("fixtures"), "fixtures");
        for block in blocks(page, "sh") {
            let mut shell = Command::new("bash");
            shell.current_dir(sandbox.path(".")).env("PATH", &path).stdin(Stdio::null());
            let outcome = Outcome::of(shell.args(["-c", &format!("{PRELUDE}{block}")]));
            if outcome.code != Some(0) {
                failures += &format!("{}:\n{block}{}\n", file.display(), outcome.stderr);
            }
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn every_excerpt_of_a_project_file_has_valid_keys() {
    let sandbox = Sandbox::new();
    for (file, page) in pages() {
        for block in blocks(&page, "toml").filter(|block| !block.starts_with("[dependencies]")) {
            // Keys are judged before files are opened, and an excerpt has none to open.
            let stderr = sandbox.write("a.toml", block).run("adjust a.toml").status(2).stderr;
            let mut faults = stderr.lines().filter(|line| !line.starts_with("    |"));
            let of_files = ["no such file", "no file matches", "nothing to read"];
            let valid = faults.all(|fault| of_files.iter().any(|words| fault.contains(words)));
            assert!(valid, "{}: {stderr}", file.display());
        }
    }
}

#[test]
fn every_link_leads_to_a_file_and_the_readme_to_every_page() {
    let pages = pages();
    for (file, page) in &pages {
        let prose: String = page.split("```").step_by(2).collect();
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.contains("://")) {
            assert!(
                file.with_file_name(target).exists() || target.is_empty(),
                "{file:?}: {target}"
            );
        }
        let name = file.strip_prefix(repository("")).unwrap().to_str().unwrap().replace('\\', "/");
        assert!(name == "README.md" || pages[0].1.contains(&name), "README.md lacks {name}");
    }
}

#[test]
fn the_warning_codes_are_those_of_the_source() {
    let page = fs::read_to_string(repository("docs/warnings.md")).unwrap();
    let page = page.split_once("## Codes").unwrap().1;
    let codes: Vec<&str> =
        page.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
    assert!(codes.is_sorted_by(|a, b| a < b), "the codes are not sorted, or one stands twice");

    let level = |code: &str| format!("| `{code}` | {} |", Warning::new(code, "").level.name());
    assert_eq!(codes, Vec::from_iter(Warning::codes()));
    assert!(codes.iter().all(|code| page.contains(&level(code))), "a level differs");

    let files = ["src", "crates"].iter().flat_map(|folder| files_under(&repository(folder), "rs"));
    let is_product = |file: &PathBuf| !file.iter().any(|it| it == "tests" || it == "tests.rs");
    let product = files.filter(|file| is_product(file) && !file.ends_with("warning/kinds.rs"));
    let without_tests = |text: String| text.split("#[cfg(test)]\nmod tests {").take(1).collect();
    let source: Vec<String> =
        product.map(|file| without_tests(fs::read_to_string(file).unwrap())).collect();
    let source = source.concat();
    let calls = ["Warning::new(", "warn(", "warning_about("].map(|call| source.split(call).skip(1));
    let raised = calls.into_iter().flatten();
    let raised = raised.filter_map(|call| call.trim_start().strip_prefix('"')?.split('"').next());
    let missing: BTreeSet<&str> = raised.filter(|code| !codes.contains(code)).collect();
    let unused: Vec<_> =
        codes.iter().filter(|code| !source.contains(&format!("{code:?}"))).collect();
    assert!(missing.is_empty() && unused.is_empty(), "missing {missing:?}, unused {unused:?}");
}
