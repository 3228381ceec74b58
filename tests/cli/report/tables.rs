//! Sorting, filtering and finding rows.

use super::*;
use crate::sandbox::{number, rows};

const CHANGES: &str = "#table-changes";

fn shown_changes(browser: &mut Browser) -> Vec<f64> {
    let cells = format!("{CHANGES} tbody tr:not([hidden]) td:nth-child(4)");
    browser.texts(&cells, "textContent").iter().map(|text| text.parse().unwrap()).collect()
}

#[test]
#[ignore = "needs Chromium"]
fn tables_sort_and_filter_and_then_show_their_first_row() {
    let (sandbox, mut browser) = (Sandbox::with_fixture("example"), Browser::start());
    let result = sandbox.json("adjust project.toml --out out");
    let changes = rows(&result, "changes");
    let count = |wanted: &dyn Fn(&Value) -> bool| changes.iter().filter(|row| wanted(row)).count();
    let scrolled = format!("document.querySelector('{CHANGES} .scroll').scrollTop");
    for hand in HANDS {
        browser.open(&sandbox.path("out/report.html"));
        // Changes have both signs and one or two digits, which sorting as text would get wrong.
        for key in [|it| it, |it: f64| -it, |it: f64| -it.abs()] as [fn(f64) -> f64; 3] {
            browser.middle(CHANGES);
            browser.evaluate(&format!("{scrolled} = 500"));
            browser.work(hand, &format!("{CHANGES} th:nth-child(4)"));
            let shown = shown_changes(&mut browser);
            assert!(shown.len() == changes.len() && shown.iter().is_sorted_by_key(|it| key(*it)));
            assert_eq!(browser.evaluate(&scrolled), 0);
        }

        browser.work(hand, &format!("{CHANGES} .filter button"));
        let size = |row: &Value| number(row, "change_ugal").abs() > 10.05;
        for (column, filter) in [(4, "|>10"), (3, "=2023")] {
            browser.work(hand, &format!("{CHANGES} .filters td:nth-child({column}) input"));
            browser.write(filter);
        }
        assert_eq!(
            shown_changes(&mut browser).len(),
            count(&|row| size(row) && row["to"] == "2023")
        );
        browser.evaluate(&format!("{scrolled} = 200"));
        browser.work(hand, &format!("{CHANGES} [type='checkbox']"));
        let flagged = |row: &Value| {
            size(row) && row["to"] == "2023" && (row["significant"] == true || row["local"] == true)
        };
        assert_eq!(shown_changes(&mut browser).len(), count(&flagged));
        assert_eq!(browser.evaluate(&scrolled), 0);

        browser.work(hand, "#table-observations summary");
        browser.work(hand, "#table-observations input");
        browser.write("C:\\survey\\readings.csv:12");
        assert_eq!(browser.text("#table-observations tr:not([hidden]) td:nth-child(2)"), "12");
    }
    assert_quiet_and_offline(&browser);
}

#[test]
#[ignore = "needs Chromium"]
fn many_runs_make_a_short_page_whose_table_leads_to_their_sheets() {
    let (sandbox, mut browser) = (Sandbox::with_fixture("example"), Browser::start());
    let result = sandbox.json("runs project.toml --set meter.M1.scale=1.0002 --out out");
    let (runs, last) = (rows(&result, "runs"), rows(&result, "ledger").last().unwrap());
    assert!(runs.len() > 100);
    assert!(runs.iter().all(|run| (run["meter"] == "M1") == (run["calibration"] == "scale")));
    for hand in HANDS {
        browser.open(&sandbox.path("out/report.html"));
        assert!(browser.evaluate("document.body.scrollHeight").as_u64().unwrap() < 6000);
        browser.work(hand, "#table-runs [href='#run-7']");
        assert!(
            browser.shows("#run-7 table") && browser.text("#run-7 svg").contains("Drift of run")
        );
        assert!(
            browser
                .text("#run-7 summary")
                .starts_with(&format!("Run {},", runs[6]["run"].as_str().unwrap()))
        );
        search(&mut browser, hand, &format!("readings.csv:{}", last["line"]));
        assert!(browser.shows(&format!("#run-{} .chosen", runs.len())));
    }
    assert_quiet_and_offline(&browser);
}
