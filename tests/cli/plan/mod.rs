//! `plan`, against `adjust` on the readings of its schedules.

mod best;
mod rules;

use std::collections::BTreeMap;

use microgal::{Command, Job};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use serde_json::Value;

use crate::sandbox::{Sandbox, number, row, rows, warning_codes};

/// A simulated campaign of 24 stations in the sandbox's own folder.
fn surveyed() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run("simulate --stations 24 --campaigns 1 --control 1 --readings-per-station 5 --seed 2 --out .").success();
    sandbox
}

fn text<'a>(row: &'a Value, column: &str) -> &'a str {
    row[column].as_str().unwrap()
}

fn column(result: &Value, table: &str, column: &str) -> BTreeMap<String, f64> {
    rows(result, table)
        .iter()
        .map(|it| (text(it, "station").to_owned(), number(it, column)))
        .collect()
}

/// A plan's schedule with a reading in each row.
fn with_readings(plan: &Value, mut reading: impl FnMut(&Value) -> f64) -> String {
    let line = |it: &Value| {
        let cells = ["run", "meter", "station", "time"].map(|column| text(it, column));
        format!("{},{:.6}\n", cells.join(","), reading(it))
    };
    "run,meter,station,time,reading\n".to_owned()
        + &rows(plan, "schedule").iter().map(line).collect::<String>()
}

#[track_caller]
fn expect_same_sds(plan: &Value, adjusted: &Value, share: f64) {
    let (ours, theirs) =
        (column(plan, "stations", "sd_ugal"), column(adjusted, "stations", "sd_ugal"));
    assert_eq!(ours.len(), theirs.len());
    for (station, sd) in theirs {
        assert!(
            (ours[&station] - sd).abs() <= share * sd,
            "{station}: {} for {sd}",
            ours[&station]
        );
    }
}

#[test]
fn the_past_campaign_has_the_sds_and_the_redundancy_that_adjust_gave_it() {
    let sandbox = surveyed();
    for model in
        ["", "--edition 1", "--drift linear", "--datum free", "--drift linear --errors ties"]
    {
        let [plan, adjusted] =
            ["plan", "adjust"].map(|it| sandbox.json(&format!("{it} project.toml {model}")));
        expect_same_sds(&plan, &adjusted, 1e-3);
        for (ours, theirs) in
            rows(&plan, "observations").iter().zip(rows(&adjusted, "observations"))
        {
            assert!((number(ours, "redundancy") - number(theirs, "redundancy")).abs() < 1e-3);
        }
        let first = &rows(&plan, "stations")[0];
        assert!(
            (number(first, "mdc_ugal") / number(first, "sd_ugal") - 2.80 * 2_f64.sqrt()).abs()
                < 0.01
        );
    }
}

#[test]
fn a_new_plan_has_the_sds_of_adjust_and_evaluates_to_itself() {
    let sandbox = surveyed();
    let truth = crate::sandbox::table(&sandbox.path("truth.csv"));
    let g_mgal = |stop: &Value| {
        truth.iter().find(|it| it["station"] == stop["station"]).unwrap()["g_mgal"]
            .parse::<f64>()
            .unwrap()
    };
    let lists = "stations.csv control.csv";
    let plan = sandbox.json(&format!("plan {lists} --extra-days 4 --meters A,B --out plan"));
    sandbox.write("read.csv", with_readings(&plan, |stop| g_mgal(stop) - 977_000.0));
    let adjusted = sandbox.json(&format!("adjust read.csv {lists} --tide none --variance given"));
    expect_same_sds(&plan, &adjusted, 0.01);
    expect_same_sds(
        &plan,
        &sandbox.json(&format!("plan {lists} --schedule plan/schedule.csv")),
        1e-9,
    );
    assert_eq!(sandbox.json(&format!("plan {lists} --extra-days 4 --meters A,B")), plan);
    assert!(sandbox.read("plan/legs.geojson").contains("LineString"));
    assert!(sandbox.read("plan/report.html").contains("Day 4: "));
}

#[test]
fn simulated_surveys_of_a_plan_scatter_as_predicted() {
    let (sandbox, mut random) = (surveyed(), ChaCha8Rng::seed_from_u64(1));
    sandbox.write("base.csv", "station,g_mgal\nS01,0\n");
    let plan = sandbox.json("plan stations.csv base.csv --extra-days 4 --edition 1");
    let (sds, mut squares) = (column(&plan, "stations", "sd_ugal"), Vec::new());
    for _ in 0..150 {
        // Gravity is zero everywhere. The meter has the default noise, jolts and wander.
        let (mut before, mut level, mut rate) = (None, 0.0, 20.0);
        let readings = with_readings(&plan, |stop| {
            let time: microgal::survey::Time =
                serde_json::from_value(stop["time"].clone()).unwrap();
            let hours = before.replace(time).map_or(0.0, |last| time.hours_since(last));
            let [noise, jolt, wander] = [10.0, 10.0 * hours.sqrt(), 0.5 * hours.sqrt()]
                .map(|sd| sd * random.sample::<f64, _>(StandardNormal));
            (level, rate) = (level + (rate + wander / 2.0) * hours + jolt, rate + wander);
            3000.0 + (level + noise) / 1e3
        });
        let job = Job::new().table("r.csv", readings).input(sandbox.path("base.csv"));
        let outcome = job
            .option("edition", 1)
            .option("tide", "none")
            .option("variance", "given")
            .adjust()
            .unwrap();
        let free = outcome.adjustment().unwrap().stations.iter().filter(|it| !it.control);
        squares.extend(free.map(|it| (1e3 * it.g_mgal.or(f64::NAN) / sds[&*it.station]).powi(2)));
    }
    let z = (squares.iter().sum::<f64>() / squares.len() as f64).sqrt();
    println!("surveys of a plan: error/sd {z:.2}");
    assert!((0.9..1.1).contains(&z));
}

#[test]
fn an_absolute_site_gives_what_adjust_gives_with_a_value_there() {
    let sandbox = surveyed();
    let truth = crate::sandbox::table(&sandbox.path("truth.csv"));
    let given = "readings.csv stations.csv control.csv --variance given";
    let plan = sandbox.json(&format!("plan {given} --absolute 24 --absolute-sd-ugal 4"));
    let sites = rows(&plan, "absolute_sites");
    assert!(sites.is_sorted_by_key(|it| number(it, "rms_sd_ugal")) && sites.len() == 24);
    let rms_with = |sites: &[Value]| {
        let line = |site: &Value| {
            let known = truth.iter().find(|it| it["station"] == site["station"]).unwrap();
            format!("{},{},4\n", known["station"], known["g_mgal"])
        };
        sandbox.write(
            "more.csv",
            "station,g_mgal,sd_ugal\n".to_owned() + &sites.iter().map(line).collect::<String>(),
        );
        let more = if sites.is_empty() { "" } else { "more.csv" };
        let adjusted = sandbox.json(&format!("adjust {more} {given}"));
        let square = |it: &Value| {
            number(it, "sd_ugal").powi(2) + it["scale_sd_ugal"].as_f64().unwrap_or(0.0).powi(2)
        };
        (rows(&adjusted, "stations").iter().map(square).sum::<f64>() / 24.0).sqrt()
    };
    let sequence = rows(&plan, "absolute_sequence");
    for (ours, theirs) in
        [(&sites[0], rms_with(&sites[..1])), (&sequence[2], rms_with(&sequence[..3]))]
    {
        assert!((number(ours, "rms_sd_ugal") / theirs - 1.0).abs() < 0.01, "{ours} for {theirs}");
    }
    assert!(
        (number(&plan["summary"], "rms_sd_with_scale_ugal") / rms_with(&[]) - 1.0).abs() < 0.01
    );
}

#[test]
fn a_schedule_and_legs_are_read_as_people_type_them() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.csv",
        "station,time\nA,2027-05-01 08:00\nB,2027-05-01 09:00\nA,2027-05-01 10:00\n",
    );
    sandbox.write(
        "b.csv",
        "Next May\n\nDate;Time;Site\n1.5.2027;8:00;A\n1.5.2027;9:00;B\n1.5.2027;10:00;A\n",
    );
    let [a, b] = ["a", "b"]
        .map(|it| sandbox.json(&format!("plan --schedule {it}.csv --base A --drift linear")));
    assert_eq!(a["stations"], b["stations"]);
    // B is one reading less the mean of two.
    assert!(
        (number(row(&a, "stations", "station", "B"), "sd_ugal") - 10.0 * 1.5_f64.sqrt()).abs()
            < 1e-6
    );
    sandbox
        .write("h.csv", "from,to,hours\nA,B,0.5\nB,C,1.5\n")
        .write("m.csv", "From;To;Minutes\nA;B;30\nC;B;90\n");
    let [h, m] = ["h", "m"].map(|it| sandbox.json(&format!("plan --legs {it}.csv --extra-days 1")));
    assert_eq!((&h["schedule"], warning_codes(&m)), (&m["schedule"], vec![]));
}
