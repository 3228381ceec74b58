//! Repairs made by pointing give the adjustment that was meant.

use super::*;
use crate::sandbox::{number, rows};

const STATIONS: [(&str, f64); 4] = [("A", 0.0), ("B", 12.5), ("C", -7.25), ("D", 30.125)];
const MODEL: &str = "--drift linear --variance given --tide none --base A";

/// The line of a reading, by its set-up and its place in that.
fn line(set_up: usize, reading: usize) -> usize {
    2 + 3 * set_up + reading
}

/// One run of 24 set-ups of three readings, exact but for a spike in set-up 2, a blunder in 5,
/// nonsense from 9 to 11, and a tare before 18. `day` goes before each time, and `zone` after it.
fn spoilt(day: &str, zone: &str) -> String {
    let mut text =
        "station,meter,run,occupation,time,reading,tilt_x_arcsec,scatter_ugal\n".to_owned();
    for (set_up, reading) in (0..24).flat_map(|set_up| (0..3).map(move |it| (set_up, it))) {
        let ((station, mgal), minutes) = (STATIONS[set_up % 4], 480 + 20 * set_up + reading);
        let fault = match (set_up, reading) {
            (2, 1) => 0.3,
            (5, _) => -0.2,
            (9..=11, _) => 0.05 * set_up as f64,
            (18.., _) => 0.15,
            _ => 0.0,
        };
        let value = 3000.0 + mgal + 1e-4 * minutes as f64 + fault;
        let time = format!("{day}{:02}:{:02}:00{zone}", minutes / 60, minutes % 60);
        text += &format!("{station},M,1,{set_up},{time},{value:.5},{}.5,1{reading}\n", reading + 3);
    }
    text
}

/// The largest error of a station in µGal.
fn worst(sandbox: &Sandbox, options: &str) -> f64 {
    let result = sandbox.json(&format!("adjust project.toml {MODEL} {options}"));
    let errors = rows(&result, "stations").iter().zip(STATIONS);
    errors.map(|(row, (_, mgal))| 1e3 * (number(row, "g_mgal") - mgal).abs()).fold(0.0, f64::max)
}

fn choose(browser: &mut Browser, hand: Hand, set_up: usize) {
    match hand {
        Hand::Mouse => browser.click(&format!("#drift [data-o='{set_up}']")),
        Hand::Keyboard => search(browser, hand, &format!("field book.csv:{}", line(set_up, 1))),
    }
}

#[test]
#[ignore = "needs Chromium"]
fn repairs_by_pointing_give_the_truth_back() {
    let mut browser = Browser::start();
    let cases = [
        (Hand::Mouse, ["2024-05-01T", "+08:00"], false),
        (Hand::Keyboard, ["2024-05-01T", ""], true),
        (Hand::Mouse, ["", ""], false),
    ];
    for (hand, [day, zone], is_inline) in cases {
        let (sandbox, project) = (Sandbox::new(), "readings = 'data/field book.csv'\n");
        sandbox.write("data/field book.csv", spoilt(day, zone)).write("project.toml", project);
        assert!(worst(&sandbox, "--out out") > 10.0);
        browser.open(&sandbox.path("out/report.html"));

        choose(&mut browser, hand, 2);
        let members = browser.texts("#set-ups table table tbody tr", "innerText");
        assert!(members[1].contains("\t4.5\t\t11.0\t"), "{members:?}");
        browser.work(hand, "#exclude-2-1");
        browser.write("a \"lorry\" \\ 白");
        // A repair that is made twice is taken back.
        let steps = [
            (5, "exclude"),
            (7, "tare"),
            (7, "tare"),
            (11, "stretch"),
            (9, "stretch"),
            (18, "tare"),
        ];
        for (set_up, repair) in steps {
            choose(&mut browser, hand, set_up);
            browser.work(hand, &format!("#{repair}-{set_up}"));
        }
        browser.write("knocked");
        assert_eq!(browser.texts("#drift .excluded", "dataset.o").len(), 4);
        if is_inline {
            browser.work(hand, "#repairs [type='checkbox']");
        }

        let lines = browser.texts("#repairs textarea", "value").concat();
        let folder = json!({ "behavior": "allow", "downloadPath": sandbox.path("saved") });
        browser.call("Page.setDownloadBehavior", folder);
        browser.work(hand, "#copy");
        browser.work(hand, "#save");
        assert!(!browser.text("#repairs [role='status']").is_empty());
        for _ in (0..600).take_while(|_| !sandbox.path("saved/repairs.txt").exists()) {
            std::thread::sleep(std::time::Duration::from_millis(50));
        }
        assert_eq!(sandbox.read("saved/repairs.txt").trim(), lines.trim());

        let added = match lines.split_once("# Inside tares").filter(|_| is_inline) {
            Some((exclude, tares)) => format!("exclude = [\n{exclude}]\ntares = [\n#{tares}]\n"),
            None => format!("[model]\nrobust = false\n{lines}"),
        };
        sandbox.write("project.toml", format!("{project}{added}"));
        assert!(worst(&sandbox, "") < 0.05, "{added}");
        let result = sandbox.json(&format!("adjust project.toml {MODEL}"));
        let left_out = rows(&result, "exclusions");
        let meant =
            [line(2, 1)].into_iter().chain(line(5, 0)..line(6, 0)).chain(line(9, 0)..line(12, 0));
        assert!(left_out.iter().map(|row| number(row, "line") as usize).eq(meant), "{added}");
        assert_eq!(left_out[0]["reason"], "a \"lorry\" \\ 白");
        let [tare] = rows(&result, "tares") else { panic!("{added}") };
        assert_eq!((&tare["line"], &tare["reason"]), (&line(18, 0).into(), &"knocked".into()));
        assert_eq!(browser.complaints(), [] as [&Value; 0]);
    }
}

#[test]
fn a_tare_without_a_date_keeps_to_its_run() {
    let (sandbox, first) = (Sandbox::new(), spoilt("", ""));
    let second = first.split_once('\n').unwrap().1.replace(",M,1,", ",M,2,").replace(",30", ",40");
    sandbox.write("a.csv", first + &second);
    sandbox.write("project.toml", "readings = 'a.csv'\ntares = [{ time = '13:50', run = '2' }]");
    let result = sandbox.json(&format!("adjust project.toml {MODEL}"));
    assert_eq!(Vec::from_iter(rows(&result, "tares").iter().map(|row| &row["run"])), ["2"]);
}

#[test]
fn a_tare_without_a_date_may_follow_midnight() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", "station,time,reading\nA,22:00,1\nB,23:00,2\nA,23:30,1\nB,00:30,2.1\nA,01:00,1.1\nB,02:00,2.1\n");
    sandbox.write("project.toml", "readings = 'a.csv'\ntares = [{ time = '00:10' }]");
    assert_eq!(sandbox.json(&format!("adjust project.toml {MODEL}"))["tares"][0]["line"], 5);
}

#[test]
#[ignore = "needs Chromium"]
fn no_reading_that_was_left_out_for_settling_takes_the_place_of_its_set_up() {
    let (sandbox, mut browser) = (Sandbox::new(), Browser::start());
    let project = "readings = 'field book.csv'\n[reduce]\nsettling_s = 50\n";
    sandbox.write("field book.csv", spoilt("2024-05-01T", "Z")).write("project.toml", project);
    sandbox.run(&format!("adjust project.toml {MODEL} --out out")).success();
    browser.open(&sandbox.path("out/report.html"));
    for (set_up, repair) in [(5, "exclude"), (11, "stretch"), (9, "stretch")] {
        choose(&mut browser, Hand::Keyboard, set_up);
        browser.click(&format!("#{repair}-{set_up}"));
    }
    sandbox.write(
        "project.toml",
        project.to_owned() + &browser.texts("#repairs textarea", "value").concat(),
    );
    let result = sandbox.json(&format!("adjust project.toml {MODEL}"));
    let kept = (0..24).filter(|at| ![5, 9, 10, 11].contains(at)).map(|at| line(at, 1));
    assert!(rows(&result, "observations").iter().map(|row| number(row, "line") as usize).eq(kept));
}
