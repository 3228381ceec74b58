//! The page for the director, on paper, without scripts and on a phone.

use super::*;
use crate::sandbox::{number, rows};

const MARKUP: &str = "<img src=x onerror=console.log(1)>";

/// The example with a title, an author, a fault and a town, and the corners of its middle half.
fn dressed() -> (Sandbox, [f64; 4]) {
    let sandbox = Sandbox::with_fixture("example");
    let stations = table(&sandbox.path("stations.csv"));
    let [[west, east], [south, north]] = ["lon_deg", "lat_deg"].map(|column| {
        let mut values =
            Vec::from_iter(stations.iter().map(|row| row[column].parse::<f64>().unwrap()));
        values.sort_by(f64::total_cmp);
        [values[8], values[39]]
    });
    let feature = |name: &str, kind: &str, coordinates: Value| json!({ "type": "Feature", "properties": { "name": name }, "geometry": { "type": kind, "coordinates": coordinates } });
    let features = [
        feature(
            "Long fault",
            "LineString",
            json!([[west - 9.0, south - 9.0], [west, south], [east, north]]),
        ),
        feature(MARKUP, "Point", json!([west.midpoint(east), south + 0.02])),
        feature("Far town", "Point", json!([west - 20.0, south])),
    ];
    sandbox.write(
        "faults.geojson",
        json!({ "type": "FeatureCollection", "features": features }).to_string(),
    );
    let report = format!(
        "\n[report]\ntitle = '{MARKUP}'\nauthor = 'Gravity & Co'\noverlay = 'faults.geojson'\n\
         contour_ugal = 2.5\nstations = ['S07', 'S31']\n"
    );
    sandbox.write("project.toml", sandbox.read("project.toml") + &report);
    (sandbox, [west, south, east, north])
}

#[test]
fn a_stored_result_keeps_its_overlays_and_an_extent_cuts_the_maps() {
    let (sandbox, [west, south, east, north]) = dressed();
    let result = sandbox
        .json(&format!("adjust project.toml --extent {west},{south},{east},{north} --out out"));
    let stored = microgal::Outcome::load(sandbox.path("out")).unwrap();
    assert!(stored.html() == sandbox.read("out/report.html"));
    let map = sandbox.read("out/plot-network.svg");
    assert!(map.contains("Long fault") && map.contains(">faults<") && !map.contains("Far town"));
    let is_drawn = |row: &&Value| map.contains(&format!("data-s={}", row["station"]));
    let is_inside = |row: &&Value| {
        (west..=east).contains(&number(row, "lon_deg"))
            && (south..=north).contains(&number(row, "lat_deg"))
    };
    let stations = rows(&result, "stations");
    assert!(stations.iter().filter(is_inside).all(|row| is_drawn(&row)));
    assert!(!stations.iter().all(|row| is_drawn(&row)));

    sandbox.write("far.geojson", r#"{"type": "Point", "coordinates": [10, 15]}"#);
    sandbox.run("adjust project.toml --overlay far.geojson --contour-ugal 1 --out far").success();
    let page = sandbox.read("far/report.html");
    assert!(page.contains("No part of the overlay far") && page.contains("end at ±24 µGal"));
}

#[test]
fn a_broken_or_huge_overlay_and_keys_that_make_no_sense_are_refused() {
    let (sandbox, [west, south, east, north]) = dressed();
    let line = |corners: Value| json!({ "type": "LineString", "coordinates": corners }).to_string();
    let overlays = [
        ("{\"type\": \"Feature\",\n oops".to_owned(), "no valid JSON"),
        ("station,lat,lon\nA,1,2\n".to_owned(), "no valid JSON"),
        ("[".repeat(100_000), "no valid JSON"),
        ("{}".to_owned(), "no point, line or polygon"),
        (line(json!([[500_000, 4_000_000], [500_100, 4_000_100]])), "EPSG:4326"),
        (line(json!(vec![[1, 2]; 200_001])), "limit of 200000 corners"),
    ];
    for (text, cause) in overlays {
        sandbox.write("bad.geojson", text);
        sandbox.run("adjust project.toml --overlay bad.geojson").refused(&["bad.geojson", cause]);
    }
    let options = [
        ("--overlay absent.geojson".to_owned(), "absent.geojson"),
        ("--extent 1,2,3".to_owned(), "four numbers"),
        (format!("--extent {south},{north},{west},{east}"), "west, south, east and north"),
        (format!("--extent {east},{south},{west},{north}"), "west, south, east and north"),
        ("--extent 1,2,3,4".to_owned(), "no station lies in it"),
        ("--contour-ugal 0".to_owned(), "contour"),
        ("--set report.stations=S99".to_owned(), "has no S99"),
    ];
    for (option, cause) in options {
        sandbox.run(&format!("adjust project.toml --drift linear {option}")).refused(&[cause]);
    }
}

#[test]
fn a_tie_across_the_date_line_is_cut_there() {
    let sandbox = Sandbox::new();
    sandbox.write("ties.csv", "from,to,dg_mgal\nA,B,1.0\nB,A,-1.01\n");
    sandbox.write("stations.csv", "station,lat_deg,lon_deg\nA,-16,179.5\nB,-18,-178.5\n");
    sandbox.run("adjust ties.csv stations.csv --out out").success();
    let ties: Value = serde_json::from_str(&sandbox.read("out/ties.geojson")).unwrap();
    let halves = json!([[[179.5, -16.0], [180.0, -16.5]], [[-180.0, -16.5], [-178.5, -18.0]]]);
    assert_eq!(
        ties["features"][0]["geometry"],
        json!({ "type": "MultiLineString", "coordinates": halves })
    );
}

#[test]
#[ignore = "needs Chromium"]
fn without_scripts_the_first_page_has_the_title_verdict_map_and_histories() {
    let ((sandbox, _), mut browser) = (dressed(), Browser::start());
    sandbox.run("adjust project.toml --out out").success();
    browser.call("Emulation.setScriptExecutionDisabled", json!({ "value": true }));
    browser.call("Emulation.setEmulatedMedia", json!({ "media": "print" }));
    // A4 within the page's margins is 182 by 265 mm.
    let paper = json!({ "width": 688, "height": 1001, "deviceScaleFactor": 1, "mobile": false });
    browser.call("Emulation.setDeviceMetricsOverride", paper);
    browser.open(&sandbox.path("out/report.html"));
    assert_eq!(browser.text("h1, .author"), format!("{MARKUP}\nGravity & Co"));
    assert!(browser.text(".headline").starts_with("Gravity changed at"));
    assert_eq!(
        browser.texts("#lead svg", "ariaLabel"),
        ["Change from 2021 to 2023", "Station S07", "Station S31"]
    );
    assert!(
        browser.text("#lead title").contains(MARKUP) && browser.text("#lead text").contains("5.0")
    );
    assert_eq!(browser.evaluate("lead.getBoundingClientRect().bottom < innerHeight"), true);
    assert_eq!(
        browser.evaluate("document.images.length + document.querySelectorAll('button').length"),
        0
    );
    assert_quiet_and_offline(&browser);
}

#[test]
#[ignore = "needs Chromium"]
fn on_a_phone_a_check_starts_with_what_to_measure_again() {
    let (sandbox, mut browser) = (Sandbox::with_fixture("example"), Browser::start());
    sandbox.run("check project.toml --meter-spread-ugal 25 --out out").status(1);
    sandbox.run("adjust project.toml --out adjusted").success();
    let phone = json!({ "width": 375, "height": 667, "deviceScaleFactor": 1, "mobile": true });
    browser.call("Emulation.setDeviceMetricsOverride", phone);
    for folder in ["adjusted", "out"] {
        browser.open(&sandbox.path(&format!("{folder}/report.html")));
        let smallest = "Math.min(...[...document.querySelectorAll('svg text')]
            .map((it) => parseFloat(getComputedStyle(it).fontSize) * it.ownerSVGElement.getScreenCTM().a))";
        assert!(browser.evaluate(smallest).as_f64().unwrap() > 7.9, "{folder}");
        assert_eq!(browser.evaluate("document.documentElement.scrollWidth"), 375);
    }
    assert_eq!(
        browser
            .evaluate("document.querySelector('.cards li').getBoundingClientRect().bottom < 500"),
        true
    );
    let card = browser.text(".cards li:first-child");
    assert!(
        ["Meter: ", "The meters are", "µGal apart", ", 10"].iter().all(|it| card.contains(it)),
        "{card}"
    );
}
