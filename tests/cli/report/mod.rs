//! The reports of the commands, in a browser.
#![cfg(unix)]

mod browser;
mod finding;
mod handing_in;
mod repairs;
mod tables;

use std::fs;

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, repository, table};
use browser::{Browser, HANDS, Hand};

/// A call, and how the titles of the plots in its report start.
const REPORTS: [(&str, &str); 11] = [
    (
        "adjust project.toml",
        "Network|Change from|Station|Drift of|Residuals|Histogram|Q–Q|Meter against",
    ),
    ("adjust project.toml --change rate", "Network|Rate of change"),
    ("read project.toml", "Readings of"),
    ("runs runs/project.toml", "Drift of run|Scale correction"),
    ("gradient gradient/readings.csv", "Methods at|Difference of the meters|g(z)"),
    ("pressure-test pressure/chamber.csv", "Run |Slopes"),
    ("compare-meters project.toml", "M1 − M2"),
    ("plan project.toml --extra-days 2 --absolute 2", "Day 2"),
    ("check project.toml --meter-spread-ugal 10", "Findings"),
    ("tide --lat-deg 36 --lon-deg 104 --from 2024-01-01T00:00Z --to 2024-01-03T00:00Z", "Tide"),
    ("diff out-0 out-0", "Differences"),
];

/// Types into the box that finds a station or a file and line.
fn search(browser: &mut Browser, hand: Hand, text: &str) {
    browser.work(hand, "#find");
    browser.write(text);
    match hand {
        Hand::Mouse => browser.click(".tools form button"),
        Hand::Keyboard => browser.press("Enter"),
    }
}

#[track_caller]
fn assert_quiet_and_offline(browser: &Browser) {
    assert_eq!(browser.complaints(), [] as [&Value; 0]);
    assert!(
        matches!(browser.requests()[..], [own] if own.starts_with("file://")),
        "{:?}",
        browser.requests()
    );
}

#[test]
#[ignore = "needs Chromium"]
fn every_kind_of_report_opens_offline_with_its_plots() {
    let (sandbox, mut browser) = (Sandbox::with_fixture("example"), Browser::start());
    sandbox.copy(&repository("fixtures/cases"), ".");
    for (index, (call, wanted)) in REPORTS.into_iter().enumerate() {
        sandbox.run(&format!("{call} --out out-{index}")).status(call.starts_with("check").into());
        let folder = sandbox.path(&format!("out-{index}"));
        browser.open(&folder.join("report.html"));
        let titles = browser.texts("figure svg:has(title, path)", "ariaLabel");
        for start in wanted.split('|') {
            assert!(titles.iter().any(|title| title.starts_with(start)), "{call}: {titles:?}");
        }
        let fits = "document.documentElement.scrollWidth <= innerWidth";
        assert_eq!(browser.evaluate(fits), true, "{call}");
        assert_quiet_and_offline(&browser);

        let files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        let plots: Vec<_> = files.filter(|path| path.extension() == Some("svg".as_ref())).collect();
        assert_eq!(plots.len(), titles.len(), "{call}");
        for plot in plots {
            let svg = json!(fs::read_to_string(&plot).unwrap());
            let parsed = format!("new DOMParser().parseFromString({svg}, 'image/svg+xml')");
            assert_eq!(browser.evaluate(&format!("!{parsed}.querySelector('parsererror')")), true);
        }
    }
}

#[test]
#[ignore = "needs Chromium"]
fn names_in_any_script_or_like_markup_stay_text() {
    const MARKUP: &str = "</script><img src=x onerror=console.log(1)>";
    let (sandbox, mut browser) = (Sandbox::with_fixture("example"), Browser::start());
    for file in ["readings.csv", "stations.csv"] {
        let text = sandbox.read(file).replace("S01", MARKUP).replace("S02", "白家疃");
        sandbox.write(file, text.replace("S03", "Пулково"));
    }
    sandbox.run("adjust project.toml --out out").success();
    browser.open(&sandbox.path("out/report.html"));

    for (typed, name) in [("白家", "白家疃"), ("пулк", "Пулково"), ("onerror", MARKUP)]
    {
        browser.click("#table-stations input");
        browser.write(typed);
        let visible = "#table-stations tr:not([hidden]) td:first-child";
        assert_eq!(browser.texts(visible, "textContent"), [name; 3]);
    }

    browser.evaluate(&format!(
        "[...document.querySelectorAll('#network title')]
            .find((title) => title.textContent.startsWith({MARKUP:?})).parentNode.id = 'mark'"
    ));
    browser.hover("#mark");
    let tips = browser.texts("#tip:not([hidden])", "textContent");
    assert!(tips.concat().starts_with(&format!("{MARKUP}: 979")), "{tips:?}");
    browser.click("#mark");
    assert!(browser.text("#panel h3").contains(MARKUP));
    assert_eq!(browser.evaluate("document.images.length"), 0);
    assert_quiet_and_offline(&browser);
}

#[test]
#[ignore = "needs Chromium"]
fn the_browser_would_show_an_error_or_a_request() {
    let (sandbox, mut browser) = (Sandbox::new(), Browser::start());
    sandbox
        .write("style.css", "")
        .write("page.html", "<link rel=stylesheet href=style.css><script>oops()</script>");
    browser.open(&sandbox.path("page.html"));
    assert_eq!([browser.complaints().len(), browser.requests().len()], [1, 2]);
}

#[test]
fn names_that_look_like_formulas_are_saved_as_text_and_read_back() {
    let names = ["=1+1", "+A", "-2+3", "@x", "'=quoted", "-5", "白家疃", "Пулково", "a;b"];
    let row = |(hour, name)| format!("\"{name}\",2020-01-01T{hour:02}:00Z,-{hour}.5\n");
    let rows: String = names.iter().enumerate().map(row).collect();
    let sandbox = Sandbox::new();
    sandbox.write("in.csv", format!("station,time,reading\n{rows}"));
    let [first, again] = ["read in.csv --out out", "read out/readings.csv"].map(|call| {
        let result = sandbox.json(call);
        let kept = |row: &Value| json!([row["station"], row["reading"]]);
        result["readings"].as_array().unwrap().iter().map(kept).collect::<Vec<_>>()
    });
    assert_eq!(first, again);
    assert_eq!(first[0], json!(["=1+1", -0.5]));
    for saved in table(&sandbox.path("out/readings.csv")) {
        assert!(saved["station"] == "-5" || !saved["station"].starts_with(['=', '+', '-', '@']));
        assert!(saved["reading"].parse::<f64>().unwrap() < 0.0);
    }
}
