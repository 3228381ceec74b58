//! Finding stations, pairs of campaigns and the places of warnings.

use std::collections::BTreeSet;

use super::*;
use crate::sandbox::{number, rows};

const NETWORK: &str = "#network svg";

/// The example, with 22 of its stations within 600 m and two of those on the first one's spot.
fn crowded() -> (Sandbox, BTreeSet<String>) {
    let sandbox = Sandbox::with_fixture("example");
    let stations = table(&sandbox.path("stations.csv"));
    let mut list = "station,lat_deg,lon_deg\n".to_owned();
    for (at, row) in stations.iter().enumerate() {
        let own = |column: &str| row[column].parse::<f64>().unwrap();
        let near = |column: &str, step: usize| {
            stations[0][column].parse::<f64>().unwrap() + 0.001 * step as f64
        };
        let [lat, lon] = match at.saturating_sub(2) {
            step @ ..20 => [near("lat_deg", step / 5), near("lon_deg", step % 5)],
            _ => [own("lat_deg"), own("lon_deg")],
        };
        list += &format!("{},{lat},{lon}\n", row["station"]);
    }
    sandbox.write("stations.csv", list);
    (sandbox, stations.iter().map(|row| row["station"].clone()).collect())
}

fn chosen(browser: &mut Browser) -> String {
    browser.text("#panel:not([hidden]) .top h3").split(' ').nth(1).unwrap_or_default().to_owned()
}

#[test]
#[ignore = "needs Chromium"]
fn every_station_of_a_crowded_map_is_found() {
    let ((sandbox, all), mut browser) = (crowded(), Browser::start());
    sandbox.run("adjust project.toml --out out").success();
    for map in [NETWORK, "#lead .whole svg"] {
        // The keyboard steps from mark to mark.
        browser.open(&sandbox.path("out/report.html"));
        browser.tab_to(map);
        let step = |_| {
            browser.press("n Enter");
            let station = chosen(&mut browser);
            browser.press("Escape");
            station
        };
        assert_eq!(BTreeSet::from_iter((0..all.len()).map(step)), all, "{map}");
    }
    // The mouse zooms in on the crowd, where each station then has a name to click.
    for map in [NETWORK, "#lead .whole svg"] {
        browser.open(&sandbox.path("out/report.html"));
        let at = browser.hover(&format!("{map} [data-s='S01']"));
        for _ in 0..5 {
            browser.mouse("mouseWheel", at, json!({ "deltaX": 0, "deltaY": -150, "modifiers": 2 }));
        }
        for station in all.iter().take(22) {
            browser.click(&format!("{map} .placed [data-s='{station}']"));
            assert_eq!(chosen(&mut browser), *station);
        }
    }
    assert_quiet_and_offline(&browser);
}

#[test]
#[ignore = "needs Chromium"]
fn a_station_that_a_thinned_map_leaves_out_is_found_too() {
    let (sandbox, mut browser) = (Sandbox::new(), Browser::start());
    sandbox.run("simulate --stations 6000 --meters 1 --seed 3 --out .").success();
    let result = sandbox.json("adjust project.toml --drift linear --tide none --out out");
    let page = sandbox.read("out/report.html");
    let mut names = rows(&result, "stations").iter().map(|row| row["station"].as_str().unwrap());
    let station = names.find(|name| !page.contains(&format!("data-s=\"{name}\""))).unwrap();
    browser.open(&sandbox.path("out/report.html"));
    search(&mut browser, Hand::Keyboard, station);
    assert_eq!(chosen(&mut browser), station);
    assert!(browser.shows(&format!(".placed [data-s='{station}']")) && browser.shows(".ring"));
}

#[test]
#[ignore = "needs Chromium"]
fn maps_and_time_plots_zoom_and_pan() {
    let (sandbox, mut browser) = (Sandbox::with_fixture("example"), Browser::start());
    sandbox.run("adjust project.toml --out out").success();
    for (hand, plot) in
        HANDS.into_iter().flat_map(|hand| ["#network", "#drift", "#residuals"].map(|it| (hand, it)))
    {
        browser.open(&sandbox.path("out/report.html"));
        let svg = format!("{plot} svg");
        // The left edges of the first and the last mark, and the width of one.
        let marks = |browser: &mut Browser| -> [f64; 3] {
            let script = format!(
                "{{ const all = [...document.querySelector({svg:?}).querySelectorAll('.marks > *')];
                    const [a, b] = [all[0], all.at(-1)].map((it) => it.getBoundingClientRect());
                    [a.x + a.width / 2, b.x + b.width / 2, a.width] }}"
            );
            serde_json::from_value(browser.evaluate(&script)).unwrap()
        };
        let act = |browser: &mut Browser, button: &str, key: &str| match hand {
            Hand::Mouse => browser.click(&format!("{plot} [aria-label='{button}']")),
            Hand::Keyboard => {
                browser.tab_to(&svg);
                browser.press(key);
            }
        };
        let whole = marks(&mut browser);
        act(&mut browser, "Zoom in", "+");
        let zoomed = marks(&mut browser);
        assert!(((zoomed[1] - zoomed[0]) / (whole[1] - whole[0]) - 2.0).abs() < 0.02, "{plot}");
        assert!(
            (zoomed[2] - whole[2]).abs() < 0.1
                && !browser.text(&format!("{plot} .drawn text")).is_empty()
        );
        match hand {
            Hand::Mouse => {
                let [x, y] = browser.hover(&svg);
                browser.drag([x, y], [x + 85.0, y]);
            }
            Hand::Keyboard => browser.press("ArrowLeft"),
        }
        assert!((marks(&mut browser)[0] - zoomed[0] - 85.0).abs() < 3.0, "{hand:?} {plot}");
        act(&mut browser, "Show all", "0");
        assert!((marks(&mut browser)[0] - whole[0]).abs() < 0.01);
    }
    assert_quiet_and_offline(&browser);
}

#[test]
#[ignore = "needs Chromium"]
fn a_station_shows_its_history_changes_and_readings_and_a_pair_its_map() {
    let (sandbox, mut browser) = (Sandbox::with_fixture("example"), Browser::start());
    let result = sandbox.json("adjust project.toml --pairs all --out out");
    let own =
        |table| Vec::from_iter(rows(&result, table).iter().filter(|row| row["station"] == "S37"));
    for hand in HANDS {
        browser.open(&sandbox.path("out/report.html"));
        search(&mut browser, hand, "s37");
        assert!(browser.shows(".zoomed .placed [data-s='S37']"));
        for part in ["circle", "path"] {
            assert_eq!(browser.texts(&format!("#values .series {part}"), "tagName").len(), 3);
        }
        for row in own("changes") {
            let change =
                format!("{:.1} ± {:.1}", number(row, "change_ugal"), number(row, "sd_ugal"));
            assert!(browser.text("#values").contains(&change), "{change}");
        }
        let lines =
            own("observations").into_iter().map(|row| format!("readings.csv:{}", row["line"]));
        assert_eq!(
            BTreeSet::from_iter(browser.texts("#set-ups td:nth-child(5)", "textContent")),
            lines.collect()
        );

        browser.press("Escape");
        for (index, pair) in browser.texts("#pair option", "textContent").iter().enumerate().skip(1)
        {
            match hand {
                // The protocol's mouse does not reach into the list that the system opens.
                Hand::Mouse => drop(browser.evaluate(&format!(
                    "pair.selectedIndex = {index}; pair.dispatchEvent(new Event('change'))"
                ))),
                Hand::Keyboard => {
                    browser.tab_to("#pair");
                    browser.press("ArrowDown");
                }
            }
            assert!(browser.shows(&format!(".chosen [aria-label='Change from {pair}']")), "{pair}");
        }
    }
    assert_quiet_and_offline(&browser);
}

#[test]
#[ignore = "needs Chromium"]
fn a_warning_tells_what_to_do_lists_all_and_leads_to_its_plot_and_rows() {
    let (sandbox, mut browser) = (Sandbox::new(), Browser::start());
    sandbox.run("simulate --stations 300 --blunders 25 --seed 2 --out .").success();
    let result = sandbox.json("adjust project.toml --out out");
    let suspects = rows(&result, "suspects");
    assert!(suspects.len() > 12);
    let item = "#warnings li:has([href='#table-suspects'])";
    for hand in HANDS {
        browser.open(&sandbox.path("out/report.html"));
        assert!(browser.text(&format!("{item} .action")).contains("--robust"));
        browser.work(hand, &format!("{item} summary"));
        let told = browser.texts(item, "innerText").concat();
        assert!(suspects.iter().all(|row| told.contains(&format!("readings.csv:{}", row["line"]))));

        browser.work(hand, &format!("{item} .origin"));
        assert!(browser.text("#set-ups .chosen + tr").contains("µGal, suspected and still in"));
        browser.press("Escape");
        browser.work(hand, &format!("{item} [href='#residuals']"));
        assert!(browser.shows("#residuals svg"));
        browser.work(hand, &format!("{item} .rows"));
        assert!(browser.shows("#table-suspects"));
    }
    let page = sandbox.read("out/report.html");
    for row in suspects {
        let size = format!("{:.1} ± {:.1} µGal", number(row, "size_ugal"), number(row, "sd_ugal"));
        assert!(
            page.contains(&format!(". A {} of {size}", row["kind"].as_str().unwrap())),
            "{size}"
        );
    }
    assert!(page.contains(". Beyond the limit, but the blunder at readings.csv:"));
    assert_quiet_and_offline(&browser);
}
