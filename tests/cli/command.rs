//! What every command shares: help, exit statuses, and where output goes.

use std::process::Stdio;

use crate::sandbox::{Outcome, Sandbox, rows};

/// The commands that the help lists.
pub(crate) fn names() -> Vec<String> {
    let help = Sandbox::new().run("--help").success().stdout;
    let list = help.split("\n\n").find(|part| part.starts_with("Commands:")).unwrap();
    let names = list.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    names.filter(|name| !["", "help"].contains(name)).map(str::to_owned).collect()
}

#[test]
fn each_help_ends_with_an_example_whose_options_exist() {
    assert_eq!(names().len(), 15);
    for name in names() {
        let sandbox = Sandbox::new();
        let help = sandbox.run(&format!("{name} --help")).success().stdout;
        let (_, example) = help.rsplit_once("Example:\n  microgal ").unwrap();
        assert!(example.starts_with(&name) && example.lines().count() == 1, "{example}");
        let tried = sandbox.run(example.split('>').next().unwrap());
        let lacks_its_files =
            tried.stderr.contains("o such file") || tried.stderr.contains("no file");
        assert!(tried.code == Some(0) || lacks_its_files, "{example}{}", tried.stderr);
    }
}

#[test]
fn a_wrong_call_ends_with_status_2_and_a_hint() {
    let sandbox = Sandbox::with_fixture("example");
    for (line, hint) in [
        ("", "Usage: microgal <COMMAND>"),
        ("ajust project.toml", "'adjust'"),
        ("adjust", "there is nothing to read"),
        ("adjust project.toml --drfit linear", "'--drift'"),
        ("adjust project.toml --drift liner", "did you mean \"linear\"?"),
        ("adjust project.toml --run-gap-h -1", "--run-gap-h: expected a number above zero"),
        ("adjust project.toml --time-zone Mars", "--time-zone: expected a time zone"),
        ("adjust project.toml --json --csv", "cannot be used with"),
        ("adjust absent.csv --json", "absent.csv: there is no such file"),
        ("adjust project.toml readings.csv", "a project file stands alone"),
        ("read readings.csv --table ties", "there is no table \"ties\", only readings"),
    ] {
        sandbox.run(line).refused(&[hint]);
    }
}

#[test]
fn the_json_the_folder_and_the_csv_hold_one_result() {
    let sandbox = Sandbox::with_fixture("example");
    let printed = sandbox.run("adjust project.toml --drift linear --json --out result").success();
    assert_eq!((&*printed.stdout, &*printed.stderr), (&*sandbox.read("result/result.json"), ""));
    let changes = sandbox.run("adjust project.toml --drift linear --table changes").success();
    assert_eq!(changes.stdout, sandbox.read("result/changes.csv").trim_start_matches('\u{feff}'));
    assert_eq!(changes.stdout.lines().count(), 1 + rows(&printed.json(), "changes").len());
}

#[test]
fn a_closed_pipe_is_a_message_and_no_panic() {
    let sandbox = Sandbox::with_fixture("example");
    for line in [&["read", "readings.csv", "--json"][..], &["--help"], &["completions", "bash"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = sandbox.command();
        // Another test's child may hold the reader for a moment, so a short output can succeed.
        let outcome = Outcome::of(command.args(line).stdout(writer).stderr(Stdio::piped()));
        if line[0] == "read" || outcome.code != Some(0) {
            outcome.refused(&["standard output was closed"]);
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_a_message_and_no_panic() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    Outcome::of(Sandbox::new().command().args(["schema", "result"]).stdout(full))
        .refused(&["cannot write to standard output"]);
}

#[test]
fn completions_and_man_pages_know_every_command_and_its_options() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = sandbox.run(&format!("completions {shell}")).success().stdout;
        assert!(script.contains("compare-meters") && script.contains("drift-per"), "{shell}");
    }
    assert!(sandbox.run("man").success().stdout.contains(".TH microgal 1"));
    sandbox.run("man --out man").success();
    for name in names() {
        assert!(sandbox.read(&format!("man/microgal-{name}.1")).contains("Example"), "{name}");
    }
    assert!(sandbox.read("man/microgal-adjust.1").contains("\\-\\-drift\\-per"));
}
