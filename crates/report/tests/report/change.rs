//! What a change means: its field, its correction for uplift, and areas.

use std::fs;

use microgal_report::{html, summary, write_folder};
use microgal_results::adjust::*;
use microgal_survey::{Maybe, Name};
use serde_json::json;

use crate::page::{mark, plot};
use crate::samples::{document, network};

const DARKEST_RED: &str = "#a21328";
const PALEST: [&str; 2] = ["#f0f5f8", "#fbf2ec"];

/// Adds a field of 40 by 25 cells over the sample network. `at` gives the field and `known` at a
/// longitude and latitude, or nothing for an absent cell.
fn add_field(tables: &mut Adjustment, pair: [&str; 2], at: impl Fn(f64, f64) -> Option<[f64; 2]>) {
    let [from, to] = pair.map(Name::from);
    tables.fields.push(Field::default().from(&from).to(&to).cell_deg(0.125).length_km(40.0));
    for n in 0..40 * 25 {
        let (lon, lat) = (102.0 + f64::from(n % 40) / 8.0, 36.0 - f64::from(n / 40) / 8.0);
        let Some([ugal, known]) = at(lon, lat) else { continue };
        let cell = FieldCell::default().from(&from).to(&to).lon_deg(lon).lat_deg(lat);
        tables.field_grid.push(cell.smooth_ugal(ugal).smooth_sd_ugal(2.5).known(known));
    }
}

/// The fill and opacity of each path of the field that covers the round mark of `station`.
fn layers_under<'a>(plot: &'a str, station: &str) -> Vec<(&'a str, Option<&'a str>)> {
    let [x, y] = mark(plot, station);
    let field = plot.split_once("class=\"field\"").unwrap().1.split_once("</g>").unwrap().0;
    let crossings = |outline: &str| {
        let numbers = Vec::from_iter(outline[1..].split(' ').map(|n| n.parse::<f64>().unwrap()));
        let corners = Vec::from_iter(numbers.chunks(2));
        let sides = corners.iter().zip(corners.iter().cycle().skip(1));
        let level = sides.filter(|(a, b)| (a[1] > y) != (b[1] > y));
        level.filter(|(a, b)| x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])).count()
    };
    let attribute = |path: &'a str, name: &str| {
        path.split_once(&format!(" {name}=\"")).and_then(|it| it.1.split('"').next())
    };
    let paths = field.split("<path").skip(1).filter(|&path| {
        attribute(path, "d").unwrap().split_terminator('z').map(crossings).sum::<usize>() % 2 == 1
    });
    paths.map(|path| (attribute(path, "fill").unwrap(), attribute(path, "opacity"))).collect()
}

/// The element of the mark whose tip starts with `tip`.
fn element<'a>(plot: &'a str, tip: &str) -> &'a str {
    plot.split_once(&format!("<title>{tip}")).unwrap().0.rsplit_once('<').unwrap().1
}

/// Nine stations in three rows, of which none changed. `S0` is in the south-west, and `S8` in the
/// north-east.
fn still() -> Adjustment {
    let mut tables = network(9, 2);
    for row in &mut tables.changes {
        (row.change_ugal, row.significant, row.significant_fdr) = (1.0.into(), false, false);
    }
    tables
}

/// Uplift hides a rise at `S1` and is all of a fall at `S2`; `S3` has no height.
fn uplifted() -> Adjustment {
    let mut tables = still();
    tables.summary.uplift_gradient_ugal_per_cm = (-3.086).into();
    let values = [[1.0, 1.0], [1.0, 80.0], [-200.0, 20.0], [300.0, f64::NAN]];
    for (row, [measured, corrected]) in
        tables.changes.iter_mut().zip(values.iter().chain([&values[0]; 5]))
    {
        (row.change_ugal, row.corrected_ugal) = ((*measured).into(), (*corrected).into());
        row.corrected_sd_ugal = if corrected.is_nan() { Maybe::NONE } else { 6.0.into() };
        (row.significant, row.significant_fdr) = (*corrected > 10.0, *corrected > 10.0);
    }
    tables
}

#[test]
fn the_map_shows_the_field_where_it_is_and_fades_where_it_is_unknown() {
    // The second network lies across the date line, and its grid a whole turn to the west.
    for [shift, turn] in [[0.0, 0.0], [76.0, -360.0]] {
        let mut tables = still();
        add_field(&mut tables, ["2015", "2016"], |lon, lat| match (lon < 104.5, lat < 34.8) {
            (true, true) => Some([100.0, 0.9]),
            (true, false) => Some([100.0, 0.35]),
            (false, true) => None,
            (false, false) => Some([0.5, 0.9]),
        });
        for row in &mut tables.stations {
            row.lon_deg = (row.lon_deg.or(0.0) + shift).into();
        }
        for cell in &mut tables.field_grid {
            cell.lon_deg = (cell.lon_deg.or(0.0) + shift + turn).into();
        }
        let page = html(&document(tables));
        let top = |station| *layers_under(plot(&page, "Change"), station).last().unwrap();
        assert_eq!(top("S0"), (DARKEST_RED, None));
        assert_eq!(top("S8"), (PALEST[1], None));
        assert_eq!(top("S2"), ("#fff", Some("1")));
        assert_eq!(top("S6"), ("#fff", Some("0.25")));
        assert!(page.contains("table-fields") && !page.contains("table-field_grid"));
        assert!(!page.contains("class=\"contours\""));
    }
}

#[test]
fn a_field_of_noise_is_pale_and_a_local_change_stands_out_on_it() {
    let mut tables = still();
    (tables.changes[4].change_ugal, tables.changes[4].local) = (90.0.into(), Some(true));
    add_field(&mut tables, ["2015", "2016"], |lon, _| Some([(5.0 * lon).sin(), 0.9]));
    let page = html(&document(tables));
    let map = plot(&page, "Change");
    for station in ["S0", "S2", "S6", "S8"] {
        assert!(PALEST.contains(&layers_under(map, station).last().unwrap().0));
    }
    assert!(element(map, "S4: 90.0").contains(DARKEST_RED) && map.contains(">local"));
}

#[test]
fn a_grid_that_makes_no_sense_gives_way_to_the_interpolation() {
    for cell_deg in [f64::NAN, 0.0, -1.0, 1e-7, 1e300] {
        let (mut tables, dir) = (still(), tempfile::tempdir().unwrap());
        add_field(&mut tables, ["2015", "2016"], |_, _| Some([1.0, 1.0]));
        tables.fields[0].cell_deg = cell_deg.into();
        write_folder(&document(tables), dir.path(), &[]).unwrap();
        let page = fs::read_to_string(dir.path().join("report.html")).unwrap();
        assert!(page.contains("class=\"contours\"") && page.contains("no smooth field"));
        assert!(!dir.path().join("field-2015-to-2016.asc").exists());
    }
}

#[test]
fn with_heights_the_map_and_the_histories_show_the_corrected_change() {
    let page = html(&document(uplifted()));
    let map = plot(&page, "Change");
    assert!(element(map, "S1: 80.0 ± 6.0 µGal; measured 1.0").contains(DARKEST_RED));
    assert!(!element(map, "S3: no height; measured 300.0").contains("fill"));
    assert!(map.contains(">no height<") && map.contains("Corrected change"));

    assert!(plot(&page, "Station ").starts_with("aria-label=\"Station S1"));
    assert!(plot(&page, "Station S1").contains("S1, 2016: corrected 80.0 ± 6.0 µGal"));
    assert!(!plot(&page, "Station S3").contains("corrected"));
}

#[test]
fn with_heights_the_summary_goes_by_the_corrected_change() {
    let text = summary(&document(uplifted()), false);
    assert!(text.contains("Largest significant change: 80.0 ± 6.0 µGal at S1"), "{text}");
    assert!(text.contains("as at 1 station"), "{text}");
    let rows = text.lines().skip_while(|line| *line != "Largest significant changes").skip(3);
    let rows = Vec::from_iter(rows.map(|row| Vec::from_iter(row.split_whitespace()).join(" ")));
    assert_eq!(rows, ["S1 2015 2016 1.0 5.0 80.0 6.0 yes", "S2 2015 2016 -200.0 5.0 20.0 6.0 yes"]);
}

#[test]
fn a_mass_comes_with_its_caveat() {
    let mut tables = still();
    tables.areas.push(Area::default().area(Name::from("basin")).mass_kg(-2.5e10).mass_sd_kg(4e9));
    tables.differences.push(Difference::default().dg_mgal(12.3456));
    let result = document(tables);
    for text in [html(&result), summary(&result, false)] {
        for part in ["-2.50e10", "4.00e9", "the area does not span", "12.3456"] {
            assert!(text.contains(part), "{part}");
        }
    }
}

#[test]
fn of_all_pairs_the_span_the_steps_and_those_named_are_shown_and_the_rest_folded() {
    let mut tables = network(9, 6);
    let rows = std::mem::take(&mut tables.changes);
    for [from, to] in (2015..2021).flat_map(|to| (2015..to).map(move |from| [from, to])) {
        let [from, to] = [from, to].map(|year| Name::from(year.to_string()));
        tables.changes.extend(rows[..9].iter().map(|row| row.clone().from(&from).to(&to)));
    }
    let mut result = document(tables);
    for (pairs, maps) in [(json!([["all"]]), 6), (json!([["2016", "2019"]]), 7)] {
        result.settings.insert("pairs".into(), pairs);
        let page = html(&result);
        assert!(plot(&page, "Change").starts_with("aria-label=\"Change from 2015 to 2020"));
        let (shown, folded) = page.split_once("Maps of further pairs").unwrap();
        let count = |part: &str| part.matches("aria-label=\"Change from").count();
        assert_eq!([count(shown), count(folded)], [maps, 15 - maps]);
    }
}

#[test]
fn a_map_fits_its_stations_and_has_its_own_scale_unless_one_is_set() {
    let mut tables = network(9, 3);
    // The later step has only the south-western corner of the network, and far larger changes.
    tables
        .changes
        .retain(|row| &*row.from == "2015" || ["S0", "S1", "S3"].contains(&&*row.station));
    for row in &mut tables.changes {
        row.change_ugal = if &*row.from == "2015" { 20.0 } else { 500.0 }.into();
    }
    let mut result = document(tables);
    let fill =
        |page: &str| element(plot(page, "Change from 2015 to 2016"), "S0:").contains(DARKEST_RED);
    let page = html(&result);
    // The corner reaches only half as far east as the network.
    let reaches_east = |pair| {
        let map = plot(&page, &format!("Change from {pair}"));
        map.contains(">105°E") || map.contains(">105.0°E")
    };
    assert!(reaches_east("2015 to 2016") && !reaches_east("2016 to 2017"));
    assert!(fill(&page));
    result.settings.insert("report".into(), json!({ "contour_ugal": 25 }));
    assert!(!fill(&html(&result)));
}

#[test]
fn with_several_campaigns_the_headline_is_the_change() {
    let headline = |tables| summary(&document(tables), false).lines().next().unwrap().to_owned();
    assert!(headline(still()).starts_with("No station shows a significant change"));
    assert!(headline(uplifted()).starts_with("Gravity changed at 2 of 8 stations."));
    assert!(headline(network(9, 1)).starts_with("Adjusted 9 stations: median sd"));
}

#[test]
fn small_chances_keep_a_digit_and_stable_says_which_kind_it_is() {
    let mut tables = still();
    (tables.changes[0].p_value, tables.changes[1].p_value) = (3.2e-5.into(), 0.0.into());
    tables.stable_stations.push(StableStation::default().station(Name::from("S0")));
    let page = html(&document(tables));
    for part in [">3e-5<", "1e-15<", ">declared stable", ">found stable"] {
        assert!(page.contains(part), "{part}");
    }
}

#[test]
fn rasters_have_their_cells_in_place_and_names_of_their_own() {
    let (mut tables, dir) = (still(), tempfile::tempdir().unwrap());
    for pair in [["../A", "b"], ["a", "B/"], ["a", "b_sd"]] {
        add_field(&mut tables, pair, |lon, lat| {
            (lon < 102.3 && lat > 35.8 && lon + lat != 138.25).then_some([lon - lat, 1.0])
        });
    }
    write_folder(&document(tables), dir.path(), &[]).unwrap();
    let read = |name: String| fs::read_to_string(dir.path().join(name)).unwrap();
    let header = "ncols 3\nnrows 2\nxllcorner 101.9375\nyllcorner 35.8125\ncellsize 0.125\n\
                  NODATA_value -9999999\n";
    for stem in ["field-a-to-b", "field-a-to-b-2", "field-a-to-b-sd"] {
        let [field, sd] = ["", "_sd"].map(|end| read(format!("{stem}{end}.asc")));
        assert_eq!(field, format!("{header}66.000 66.125 -9999999\n66.125 66.250 66.375\n"));
        assert_eq!(sd, format!("{header}2.500 2.500 -9999999\n2.500 2.500 2.500\n"));
        assert!(read(format!("{stem}_sd.prj")).contains("WGS_1984"));
    }
}
