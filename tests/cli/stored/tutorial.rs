//! The tutorial's field files: a simulated survey, as two Scintrex CG-6 would have logged it.

use std::collections::BTreeMap;

use microgal::reduce::longman_tide_ugal;
use microgal::survey::{Id, Reading, Survey};
use microgal_simulate::{Design, Simulation, simulate};

use super::expect_stored;
use crate::sandbox::{Sandbox, number, repository, row, rows, warning_codes};

const COLUMNS: &str = "/Station Date Time CorrGrav Line StdDev StdErr RawGrav X Y SensorTemp \
                       TideCorr TiltCorr TempCorr DriftCorr MeasurDur InstrHeight LatUser LonUser \
                       ElevUser LatGPS LonGPS ElevGPS Corrections[drift-temp-na-tide-tilt]\n";

fn simulation() -> Simulation {
    let mut design = Design::default();
    (design.stations, design.campaigns, design.barometer) = (36, 2, false);
    (design.source_ugal, design.scale_error_ppm) = (60.0, vec![0.0, 400.0]);
    (design.blunders, design.blunder_ugal, design.tares, design.tare_ugal) = (1, 100.0, 1, 100.0);
    simulate(&design).unwrap()
}

/// A minute's reading, stamped at its end, with Longman's tide applied.
fn logged(survey: &Survey, row: &Reading) -> String {
    let site = survey.sites.iter().find(|site| site.station == row.station).unwrap();
    let (at, elevation_m) = (site.position.unwrap(), site.elevation_m.or(0.0));
    let stamp = row.time.plus_hours(30.0 / 3600.0);
    let tide_mgal = -(longman_tide_ugal(stamp, at, elevation_m) * 10.0).round() / 1e4;
    let place = format!("{:.6} {:.6} {elevation_m:.1}", at.lat_deg, at.lon_deg);
    format!(
        "{} {} {} {:.4} {} 0.0200 0.0026 {:.4} 0.0 0.0 0.0000 {tide_mgal:.4} 0.0000 0.0000 0.0000 \
         60 0.000 {place} {place} 11011\n",
        survey.stations[row.station],
        stamp.civil().date(),
        stamp.civil().time(),
        row.reading + tide_mgal,
        survey.labels[row.run.unwrap()],
        row.reading,
    )
}

#[test]
fn the_tutorials_files_are_the_simulations() {
    let simulation = simulation();
    let survey = &simulation.survey;
    let mut files: BTreeMap<String, String> = BTreeMap::new();
    for row in &survey.readings {
        let (year, serial) = (&survey.campaigns[row.campaign.unwrap()], 611 + row.meter.index());
        let header = || {
            let title = format!("/\t\tCG-6 Survey\n/\t\tSurvey Name:\tSIMULATED{year}\n");
            let columns = COLUMNS.replace(' ', "\t");
            format!("{title}/\t\tInstrument Serial Number:\t{serial:015}\n/\n{columns}")
        };
        let file = files.entry(format!("{year}/cg6-{serial}.dat")).or_insert_with(header);
        *file += &logged(survey, row).replace(' ', "\t");
    }
    let tables = simulation.tables().into_iter();
    let kept = tables.filter(|(name, _)| ["stations.csv", "control.csv"].contains(name));
    files.extend(kept.map(|(name, text)| (name.to_owned(), text)));
    for (name, text) in files {
        expect_stored(&format!("fixtures/tutorial/{name}"), &text);
    }
}

#[test]
fn the_tutorial_tells_what_happens() {
    let sandbox = Sandbox::with_fixture("tutorial");
    assert_eq!(rows(&sandbox.json("read ."), "readings").len(), 736);
    sandbox.run("init .").success();
    assert_eq!(rows(&sandbox.run("check . --json").status(1).json(), "findings").len(), 3);
    let first = sandbox.json("adjust .");
    assert_eq!(first["summary"]["verdict"], "doubtful");
    assert!(warning_codes(&first).contains(&"suspects"));
    let robust = sandbox.json("adjust . --robust");
    assert_eq!(robust["summary"]["verdict"], "sound");
    for result in [&first, &robust] {
        assert_eq!(row(result, "suspects", "kind", "blunder")["line"], 94);
        assert_eq!(row(result, "suspects", "kind", "tare")["line"], 108);
    }
    assert!((number(row(&robust, "meters", "meter", "612"), "scale") - 1.0004).abs() < 1e-4);

    let page = std::fs::read_to_string(repository("docs/tutorial.md")).unwrap();
    sandbox.write("project.toml", page.split("END").nth(1).unwrap().trim_start_matches('\''));
    for datum in ["stable", "control"] {
        let result = sandbox.json(&format!("adjust . --datum {datum} --out result"));
        let change = row(&result, "changes", "station", "S21");
        assert!((number(change, "change_ugal") - 60.0).abs() < 2.0 * number(change, "sd_ugal"));
        assert_eq!(result["summary"]["verdict"], "sound");
    }
    assert!(sandbox.read("result/plot-change-from-2021-05-to-2022-05.svg").contains("S21"));
}
