//! Networks that are small enough to try every plan, each by `adjust`.

use rayon::prelude::*;

use super::*;

/// Each leg with its hours.
const LEGS: [(char, char, u32); 6] =
    [('A', 'B', 1), ('B', 'C', 1), ('C', 'D', 2), ('D', 'E', 1), ('E', 'B', 1), ('A', 'D', 2)];

fn leg_h(from: char, to: char) -> Option<u32> {
    LEGS.iter().find(|it| (it.0, it.1) == (from, to) || (it.1, it.0) == (from, to)).map(|it| it.2)
}

/// Every day that goes on from `walk` for up to `hours`.
fn days(walk: &str, hours: u32) -> Vec<String> {
    let last = walk.chars().last().unwrap();
    let next = ('A'..='E').filter_map(|to| Some((to, hours.checked_sub(leg_h(last, to)?)?)));
    let longer = next.flat_map(|(to, left)| days(&format!("{walk}{to}"), left));
    longer.chain((walk.len() > 1).then(|| walk.to_owned())).collect()
}

fn readings(days: &[&str]) -> String {
    let mut table = "run,station,time,reading\n".to_owned();
    for (number, day) in (1..).zip(days) {
        let (mut hour, mut last) = (8, None);
        for station in day.chars() {
            hour += last.replace(station).and_then(|from| leg_h(from, station)).unwrap_or(0);
            table += &format!(
                "{number},{station},2027-05-0{number}T{hour:02}:00Z,{}\n",
                3000 + u32::from(station)
            );
        }
    }
    table
}

fn job(model: &str) -> Job {
    let job = Job::new().option("base", "A").option("tide", "none").option("variance", "given");
    job.option("drift", model)
}

/// The RMS sd and the largest, if the days visit every station and leave at most `unchecked` with one visit.
fn sds(days: &[&str], model: &str, unchecked: usize) -> Option<[f64; 2]> {
    let visits = Vec::from_iter(('A'..='E').map(|station| days.concat().matches(station).count()));
    (!visits.contains(&0) && visits.iter().filter(|it| **it == 1).count() <= unchecked)
        .then_some(())?;
    let outcome = job(model).table("r.csv", readings(days)).adjust().ok()?;
    let sds = || outcome.adjustment().unwrap().stations.iter().map(|it| it.sd_ugal.or(f64::NAN));
    Some([(sds().map(|it| it * it).sum::<f64>() / 5.0).sqrt(), sds().fold(0.0, f64::max)])
}

fn expect_the_best(all: &[[f64; 2]], planned: impl Fn() -> Job) {
    let legs = LEGS.iter().map(|(from, to, hours)| format!("{from},{to},{hours}\n"));
    let legs = "from,to,hours\n".to_owned() + &legs.collect::<String>();
    for (at, (objective, figure)) in
        [("rms", "rms_sd_ugal"), ("worst", "max_sd_ugal")].into_iter().enumerate()
    {
        let job = planned().file_in_memory("legs.csv", legs.clone()).option("legs", "legs.csv");
        let outcome = job.option("minimise", objective).run(Command::Plan).unwrap();
        let ours = number(&serde_json::to_value(outcome.document()).unwrap()["summary"], figure);
        let best = all.iter().map(|it| it[at]).fold(f64::MAX, f64::min);
        println!("{objective}: {:.4} of the best of {} plans", ours / best, all.len());
        assert!((0.999..1.02).contains(&(ours / best)));
    }
}

#[test]
fn an_extra_day_is_within_two_per_cent_of_the_best() {
    const PAST: &str = "ABCDEBA";
    for model in ["smooth", "linear"] {
        let all = Vec::from_iter(["A", "B", "C", "D", "E"].iter().flat_map(|start| days(start, 6)));
        let all: Vec<_> = all.par_iter().filter_map(|day| sds(&[PAST, day], model, 3)).collect();
        expect_the_best(&all, || {
            job(model)
                .table("r.csv", readings(&[PAST]))
                .option("extra_days", 1)
                .option("hours_per_day", 6)
        });
    }
}

#[test]
fn a_new_plan_of_two_days_is_within_two_per_cent_of_the_best() {
    let firsts = Vec::from_iter(["A", "B", "C", "D", "E"].iter().flat_map(|start| days(start, 5)));
    let with_second = |first: &String| {
        let seconds = days(&first[first.len() - 1..], 5);
        Vec::from_iter(seconds.iter().filter_map(|second| sds(&[first, second], "smooth", 0)))
    };
    let all: Vec<_> = firsts.par_iter().flat_map(with_second).collect();
    expect_the_best(&all, || job("smooth").option("extra_days", 2).option("hours_per_day", 5));
}
