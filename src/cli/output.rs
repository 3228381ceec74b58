//! Standard output, standard error and the progress line.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::time::Duration;
use std::{env, fmt, thread};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use microgal_survey::{Error, Result};

/// Whether `stream` is a terminal whose user wants colour.
pub(super) fn wants_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Writes to standard output, and puts a closed pipe or a full disk into words.
pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).map_err(|cause| {
        match cause.kind() == io::ErrorKind::BrokenPipe {
            true => Error::new("standard output was closed before its end"),
            false => Error::new(format!("cannot write to standard output: {cause}")),
        }
    })
}

/// Writes `label: message` to standard error.
pub(super) fn tell(label: &str, message: &dyn fmt::Display) {
    let (on, off) = if wants_colour(&io::stderr()) { ("\x1b[1;31m", "\x1b[0m") } else { ("", "") };
    // If standard error is closed too, there is no one left to tell.
    let _ = writeln!(io::stderr(), "{on}{label}:{off} {message}");
}

/// A line on a terminal's standard error that shows the stage of long work, until it is dropped.
pub(super) struct Progress(Option<ProgressBar>);

impl Progress {
    /// Work that ends sooner shows nothing.
    const PATIENCE: Duration = Duration::from_millis(300);

    pub(super) fn new() -> Self {
        Self(io::stderr().is_terminal().then(|| {
            let bar = ProgressBar::hidden().with_style(style(false));
            bar.set_length(100);
            let weak = bar.downgrade();
            thread::spawn(move || {
                thread::sleep(Self::PATIENCE);
                if let Some(bar) = weak.upgrade() {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(Duration::from_millis(100));
                }
            });
            bar
        }))
    }

    /// Shows each stage that it is called with, and a bar wherever that tells how far the work is.
    pub(super) fn reporter(&self) -> impl Fn(&str) + Send + Sync + use<> {
        let bar = self.0.as_ref().map(ProgressBar::downgrade);
        move |stage| {
            if let Some(bar) = bar.as_ref().and_then(|bar| bar.upgrade()) {
                let stated =
                    stage.strip_suffix('%').and_then(|rest| rest.rsplit(' ').next()?.parse().ok());
                // An adjustment may go back to a stage, but its bar does not.
                let percent = stated.or_else(|| Some(usual_percent(stage)?.max(bar.position())));
                bar.set_style(style(percent.is_some()));
                bar.set_position(percent.unwrap_or(0));
                bar.set_message(stage.to_owned());
            }
        }
    }
}

/// About how much of an adjustment is done when a stage begins.
fn usual_percent(stage: &str) -> Option<u64> {
    const STAGES: [(&str, u64); 9] = [
        ("reducing", 4),
        ("modelling", 7),
        ("solving", 8),
        ("looking for faults", 70),
        ("testing", 88),
        ("tabulating", 90),
        ("comparing campaigns", 92),
        ("smoothing the changes", 95),
        ("writing", 97),
    ];
    // How many steps the variances will take is not known, so each covers half of what is left.
    let step =
        stage.strip_prefix("estimating variances, step ").and_then(|it| it.parse::<u32>().ok());
    let known = || STAGES.iter().find(|it| stage.starts_with(it.0)).map(|it| it.1);
    step.map(|step| 86 - (76 >> step.min(7))).or_else(known)
}

fn style(has_bar: bool) -> ProgressStyle {
    let template =
        if has_bar { "{bar:20} {elapsed} {wide_msg}" } else { "{spinner} {elapsed} {wide_msg}" };
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner())
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}
