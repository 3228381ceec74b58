//! The reports of the commands, in a browser.
#![cfg(unix)]

mod browser;

use std::fs;

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, repository, table};
use browser::Browser;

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

fn texts(browser: &mut Browser, selector: &str, property: &str) -> Vec<String> {
    let script = format!("[...document.querySelectorAll({selector:?})].map((e) => e.{property})");
    serde_json::from_value(browser.evaluate(&script)).unwrap()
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
        let titles = texts(&mut browser, "figure svg:has(title, path)", "ariaLabel");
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
fn tables_sort_and_filter_and_hovering_names_a_point() {
    const MARKUP: &str = "<img src=x onerror=console.log(1)>";
    let (sandbox, mut browser) = (Sandbox::with_fixture("example"), Browser::start());
    for file in ["readings.csv", "stations.csv"] {
        let text = sandbox.read(file).replace("S01", MARKUP).replace("S02", "白家疃");
        sandbox.write(file, text.replace("S03", "Пулково"));
    }
    let result = sandbox.json("adjust project.toml --out out");
    browser.open(&sandbox.path("out/report.html"));

    // Changes have both signs and one or two digits, which sorting as text would get wrong.
    let changes = result["changes"].as_array().unwrap().iter();
    let mut expected: Vec<f64> = changes.map(|row| row["change_ugal"].as_f64().unwrap()).collect();
    expected.sort_by(f64::total_cmp);
    for _ in ["up", "down"] {
        browser.click("#table-changes th:nth-child(4)");
        let shown = texts(&mut browser, "#table-changes td:nth-child(4)", "textContent");
        assert_eq!(shown.len(), expected.len());
        for (text, value) in shown.iter().zip(&expected) {
            assert!((text.parse::<f64>().unwrap() - value).abs() < 0.051, "{shown:?}");
        }
        expected.reverse();
    }

    for (typed, name) in [("白家", "白家疃"), ("пулк", "Пулково"), ("onerror", MARKUP)]
    {
        browser.evaluate("document.querySelector('#table-stations input').value = ''");
        browser.click("#table-stations input");
        browser.call("Input.insertText", json!({ "text": typed }));
        let visible = "#table-stations tr:not([hidden]) td:first-child";
        assert_eq!(texts(&mut browser, visible, "textContent"), [name; 3]);
    }

    browser.evaluate(&format!(
        "[...document.querySelectorAll('#network title')]
            .find((title) => title.textContent.startsWith({MARKUP:?})).parentNode.id = 'mark'"
    ));
    browser.hover("#mark");
    let tips = texts(&mut browser, "#tip:not([hidden])", "textContent");
    assert!(tips.concat().starts_with(&format!("{MARKUP}: 979")), "{tips:?}");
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
