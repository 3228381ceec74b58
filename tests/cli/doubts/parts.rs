//! Networks whose parts no tie joins.

use approx::assert_abs_diff_eq;

use super::*;

#[test]
fn each_survey_of_a_dump_gets_its_own_datum() {
    let sandbox = refused();
    let result = sandbox.json("adjust two-surveys.txt");
    assert_tie(&result, "1", "2", 10.0);
    assert_tie(&result, "11", "12", 5.0);
    assert_abs_diff_eq!(gravity(&result, "11"), -2.5, epsilon = 1e-3);
    assert_eq!(
        Vec::from_iter(rows(&result, "stations").iter().map(|it| &it["part"])),
        [1, 1, 2, 2]
    );
    let message = warning(&result, "unconnected-parts", "doubtful");
    assert!(message.contains("part 2 (11 and 12, on 2024-04-09)"), "{message}");

    sandbox.write("tie.csv", "from,to,dg_mgal\n2,11,7\n");
    sandbox.write("both.csv", "station,g_mgal\n1,0\n11,17\n");
    for remedy in ["tie.csv", "both.csv"] {
        let result = sandbox.json(&format!("adjust two-surveys.txt {remedy}"));
        assert_tie(&result, "1", "12", 22.0);
        assert!(result["stations"][0]["part"].is_null());
    }
    assert_no(&sandbox.json("adjust two-surveys.txt --survey second"), "unconnected-parts");
    sandbox.run("adjust two-surveys.txt --base 1").refused(&["11 and 12"]);
}

/// Ties of 2020 and 2022 in the triangle ABC, in which C gains 60 µGal.
const NORTH: &str = "2020,A,B,1.002,5\n2020,B,C,2,5\n2020,C,A,-3,5\n\
                     2022,A,B,1,5\n2022,B,C,2.06,5\n2022,C,A,-3.063,5\n";
/// The same for X and Y, of which Y loses 40 µGal.
const SOUTH: &str = "2020,X,Y,50,5\n2020,X,Y,50.004,5\n2022,X,Y,49.96,5\n";

fn adjusted(ties: &str, options: &str) -> Value {
    let sandbox = Sandbox::new();
    sandbox.write("ties.csv", format!("campaign,from,to,dg_mgal,sd_ugal\n{ties}"));
    sandbox.write("stations.csv", "station,stable\nA,true\nX,true\n");
    sandbox.json(&format!("adjust ties.csv stations.csv --variance given {options}"))
}

#[test]
fn each_part_has_the_values_and_changes_that_it_has_alone() {
    for change in ["campaign", "rate", "none"] {
        for datum in ["free", "stable"] {
            let options = format!("--change {change} --datum {datum}");
            let [both, north, south] =
                [&format!("{NORTH}{SOUTH}"), NORTH, SOUTH].map(|ties| adjusted(ties, &options));
            let columns = [
                ("stations", "g_mgal"),
                ("stations", "sd_ugal"),
                ("changes", "change_ugal"),
                ("changes", "sd_ugal"),
                ("rates", "rate_ugal_per_year"),
            ];
            for (table, column) in columns {
                let alone = [rows(&north, table), rows(&south, table)].concat();
                assert_eq!(rows(&both, table).len(), alone.len(), "{options}");
                for (a, b) in rows(&both, table).iter().zip(&alone) {
                    assert_abs_diff_eq!(number(a, column), number(b, column), epsilon = 1e-3);
                }
            }
        }
    }
}

#[test]
fn no_change_is_given_across_parts() {
    // The tie from C to X was not repeated.
    let result = adjusted(&format!("{NORTH}{SOUTH}2020,C,X,7,5\n"), "");
    let changed = Vec::from_iter(rows(&result, "changes").iter().map(|row| &row["station"]));
    assert_eq!(changed, ["A", "B", "C"]);
    warning(&result, "unconnected-parts", "doubtful");
}

#[test]
fn a_part_may_lack_a_second_campaign_and_a_stable_station() {
    let result = adjusted(&format!("{NORTH}2022,P,Q,4,5\n"), "--change rate --datum stable");
    assert_abs_diff_eq!(gravity(&result, "Q"), 2.0, epsilon = 1e-6);
    assert_eq!(rows(&result, "rates").len(), 3);
}
