//! Each meter of a real survey adjusted alone, against the others: are the sds honest?
//!
//! z is the RMS of the differences between two meters' ties over their sds, after one ratio of
//! scales is fitted to each pair. It is 1 where the sds are honest.

use std::collections::BTreeSet;

use super::*;

/// A survey's name, its folder, its project file, and for each meter the options that choose it.
struct Survey(String, &'static str, String, Vec<String>);

fn surveys() -> Vec<Survey> {
    let files = |names: &[&str]| names.iter().map(|name| format!("--readings {name}")).collect();
    let cea = |name: &str, meters| {
        Survey(name.into(), "cea", "stations = 'SDQSX8.DZJ'".into(), files(meters))
    };
    let plain = |name: &str, folder, project: &str, meters| {
        Survey(name.into(), folder, project.into(), files(meters))
    };
    let mut all = vec![
        cea("QSCW 2015", &["QSCW201508p.098", "QSCW201508p.099"]),
        cea("SXCW 2015", &["SXCW971508p.ori", "SXCW981508p.ori"]),
        cea("QSCW March 2016", &["QSCW201603.097", "QSCW201603.098"]),
        plain(
            "Moscow",
            "moscow",
            &scintrex::spots_as_piers(),
            &["*/*_0368_*", "*/*_0374_*", "*/*_0443_*", "*/*_1262_*", "*/*_1265_*"],
        ),
        // One file of 0460 has a failed sensor.
        plain(
            "triangle",
            "qaztrf/triangle-2023-02",
            "time_zone = 'UTC'",
            &["*_0447_*", "*_0450_*", "*_0457_*", "*_0458_*", "*_0460_1089*", "*_0461_*"],
        ),
        plain(
            "calibration line",
            "qaztrf/calibration-line-2025-07",
            "time_zone = 'UTC'",
            &["*_0527_*", "*_0528_*", "*_0531_*"],
        ),
        plain("New Mexico", "usgs/burris", "[reduce]\ntide = 'meter'", &["B44*", "B108*"]),
    ];
    let readings = table(&shared("data/kilauea/readings.csv"));
    let mut meters: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for row in &readings {
        meters.entry(&row["campaign"]).or_default().insert(&row["meter"]);
    }
    for (campaign, own) in meters.iter().filter(|(_, own)| own.len() > 1) {
        let others = meters.keys().filter(|other| *other != campaign);
        let others: String = others.map(|other| format!(" --exclude campaign={other}")).collect();
        let alone = own.iter().map(|other| format!("--exclude meter={other}{others}")).collect();
        let project = "readings = 'readings.csv'\n[reduce]\ntide = 'none'".to_owned();
        all.push(Survey(format!("Kīlauea {campaign}"), "kilauea", project, alone));
    }
    all
}

/// A meter's adjusted ties and their sds, in µGal, each in the order of its stations' names.
type Ties = BTreeMap<[String; 2], (f64, f64)>;

fn ties(result: &Value) -> Ties {
    let each = rows(result, "ties").iter().map(|tie| {
        let (from, to) = (text(tie, "from"), text(tie, "to"));
        let (ugal, sd) = (1e3 * number(tie, "dg_mgal"), number(tie, "sd_ugal"));
        if from < to { ([from, to], (ugal, sd)) } else { ([to, from], (-ugal, sd)) }
    });
    each.collect()
}

/// Sums over pairs of meters. Each ratio of scales takes one from `dof`.
#[derive(Clone, Copy, Default)]
struct Agreement {
    ties: usize,
    dof: f64,
    squares_ugal: f64,
    squares_in_sds: f64,
}

impl Agreement {
    fn add(&mut self, a: &Ties, b: &Ties) {
        let both = a.iter().filter_map(|(ends, a)| Some((a, b.get(ends)?)));
        let both = Vec::from_iter(both.map(|(a, b)| (a.0, a.0 - b.0, a.1.hypot(b.1))));
        if both.len() < 2 {
            return;
        }
        let sum = |term: &dyn Fn(f64, f64, f64) -> f64| -> f64 {
            both.iter().map(|&(tie, apart, sd)| term(tie, apart, sd)).sum()
        };
        let ratio =
            sum(&|tie, apart, sd| tie * apart / sd / sd) / sum(&|tie, _, sd| (tie / sd).powi(2));
        (self.ties, self.dof) = (self.ties + both.len(), self.dof + (both.len() - 1) as f64);
        self.squares_ugal += sum(&|tie, apart, _| (apart - ratio * tie).powi(2));
        self.squares_in_sds += sum(&|tie, apart, sd| ((apart - ratio * tie) / sd).powi(2));
    }

    fn z(self) -> f64 {
        (self.squares_in_sds / self.dof).sqrt()
    }

    fn rms_ugal(self) -> f64 {
        (self.squares_ugal / self.ties as f64).sqrt()
    }
}

#[test]
#[ignore = "needs the field data"]
fn real_meters_differ_by_as_much_as_their_sds_say() {
    println!("| survey | ties | z | RMS, µGal | z in edition 1 | RMS in edition 1 |");
    let (mut pooled, mut failures) = ([Agreement::default(); 2], Vec::new());
    for Survey(name, folder, project, meters) in surveys() {
        let sandbox = with_data(folder);
        sandbox.write("project.toml", project);
        let [old, new] = [1, 2].map(|edition| {
            let adjust =
                |own| sandbox.json(&format!("adjust project.toml {own} --edition {edition}"));
            let (all, mut own) =
                (Vec::from_iter(meters.iter().map(|it| ties(&adjust(it)))), Agreement::default());
            for (a, b) in (0..all.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                own.add(&all[a], &all[b]);
                pooled[edition - 1].add(&all[a], &all[b]);
            }
            own
        });
        let [z, rms, old_z, old_rms] = [new.z(), new.rms_ugal(), old.z(), old.rms_ugal()];
        println!("| {name} | {} | {z:.2} | {rms:.1} | {old_z:.2} | {old_rms:.1} |", new.ties);
        let limit_ugal = if name == "triangle" { 11.0 } else { 1.05 * old_rms };
        failures.extend((rms > limit_ugal || new.ties > 20 && z > 1.3).then_some(name));
    }
    let [old, new] = pooled;
    println!("| all | {} | {:.2} | | {:.2} | |", new.ties, new.z(), old.z());
    assert!((0.85..1.1).contains(&new.z()) && failures.is_empty(), "{failures:?}");
}
