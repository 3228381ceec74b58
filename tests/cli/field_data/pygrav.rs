//! Four days on fifteen stations in Benin, against pyGrav.

use super::*;

const DAYS: [&str; 4] = ["2013-09-15", "2013-09-19", "2013-09-21", "2013-09-23"];

/// pyGrav's values, referred to station 1, which its datum leaves a little off zero.
fn pygravs(day: &str) -> Values {
    let values = reference(&format!("pygrav/{day}/stations.csv"));
    values.iter().map(|(station, g_mgal)| (station.clone(), g_mgal - values["1"])).collect()
}

/// The whole dump, with the four windows as campaigns and the record between them left out.
fn adjust(options: &str) -> Value {
    let sandbox = with_data("pygrav");
    let mut project =
        "readings = 'Atest_Raw_data.txt'\ncontrol = 'control.csv'\n[campaigns]\n".to_owned();
    for window in sandbox.read("Atest_start_end_dates.txt").replace('/', "-").lines() {
        let [day, from, _, to] = window.split_whitespace().collect::<Vec<_>>()[..] else {
            continue;
        };
        project += &format!("{day} = ['{day}T{from}Z', '{day}T{to}Z']\n");
    }
    sandbox.write("project.toml", project).write("control.csv", "station,g_mgal\n1,0\n");
    sandbox.json(&format!("adjust project.toml {options}"))
}

#[test]
#[ignore = "needs the field data"]
fn pygravs_own_occupations_give_its_stations() {
    let sandbox = Sandbox::new();
    sandbox.write("control.csv", "station,g_mgal\n1,0\n");
    for day in DAYS {
        let occupations =
            std::fs::read_to_string(shared(&format!("reference/pygrav/{day}/reduced.csv")));
        sandbox.write("a.csv", occupations.unwrap().replacen("reduced_mgal", "reading", 1));
        let result =
            sandbox.json("adjust a.csv control.csv --tide none --drift linear --errors ties");
        let label = format!("pygrav {day}, its occupations");
        // Its two datums conflict, which pulls all its stations down by up to 0.9 µGal.
        let theirs = reference(&format!("pygrav/{day}/stations.csv"));
        assert!(Misfit::between(&label, &gravity(&result, ""), &theirs).largest < 1.0);
    }
}

/// pyGrav's user chose the readings one by one; its sds are 1 to 4 µGal.
#[test]
#[ignore = "needs the field data"]
fn the_raw_dump_gives_its_stations_and_their_changes() {
    for options in ["", "--settling-s 180 --max-scatter-ugal 20 --ocean-loading oceantidal.txt"] {
        let result = adjust(options);
        describe(&format!("pygrav {options}"), &result);
        for day in DAYS {
            assert!(Misfit::between(day, &gravity(&result, day), &pygravs(day)).rms < 4.0);
        }
        let [first, last] = [DAYS[0], DAYS[3]];
        let changes = changes("pygrav", &result, [first, last]);
        assert!(changes.len() >= 14);
        let (before, after) = (pygravs(first), pygravs(last));
        let apart = changes.iter().map(|change| {
            let station = text(change, "station");
            number(change, "change_ugal") - 1e3 * (after[&station] - before[&station])
        });
        assert!(Misfit::of("pygrav changes against its own", apart).rms < 5.0);
        Misfit::of("their sds", changes.iter().map(|it| number(it, "sd_ugal")));
    }
}
