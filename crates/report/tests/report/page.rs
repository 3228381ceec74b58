//! The report's page and its plots.

use microgal_report::html;
use microgal_survey::Maybe;

use crate::samples::{awkward, document, network};

/// The SVG of the plot whose title starts with `title`.
pub(crate) fn plot<'a>(page: &'a str, title: &str) -> &'a str {
    let start = page.find(&format!("aria-label=\"{title}")).unwrap_or_else(|| panic!("no {title}"));
    page[start..].split_once("</svg>").unwrap().0
}

/// The pixel of the round mark that `name` is the tip of.
pub(crate) fn mark(plot: &str, name: &str) -> [f64; 2] {
    let before = plot.split_once(&format!("<title>{name}:")).unwrap().0;
    let attributes: Vec<&str> = before.rsplit_once("<circle").unwrap().1.split('"').collect();
    [attributes[1], attributes[3]].map(|number| number.parse().unwrap())
}

#[test]
fn an_adjustment_is_told_from_the_verdict_to_the_tables() {
    let page = html(&document(network(60, 2)));
    let parts = [
        "Adjusted 60 stations in 2 campaigns",
        "aria-label=\"Change from 2015 to 2016\"",
        "class=\"contours\"",
        "aria-label=\"Station S",
        "aria-label=\"Network\"",
        "aria-label=\"Drift of G-570, 2015\"",
        "aria-label=\"Residuals, 2016\"",
        "aria-label=\"Histogram",
        "aria-label=\"Q–Q",
        "aria-label=\"Meter against meter",
        "id=\"table-stations\"",
    ];
    let places = parts.map(|part| page.find(part).unwrap_or_else(|| panic!("no {part}")));
    assert!(places.is_sorted(), "{places:?}");
    assert!(!page.contains("Thinned"));
}

#[test]
fn a_map_has_north_up_and_one_scale_even_across_the_date_line() {
    let mut tables = network(3, 1);
    // At 60°, a degree of longitude is half as long as one of latitude.
    for (row, [lon, lat]) in
        tables.stations.iter_mut().zip([[179., 59.5], [-179., 59.5], [179., 60.5]])
    {
        (row.lon_deg, row.lat_deg, row.control) = (lon.into(), lat.into(), false);
    }
    let page = html(&document(tables));
    let [origin, east, north] = ["S0", "S1", "S2"].map(|name| mark(plot(&page, "Network"), name));
    assert!(origin[1] - north[1] > 100.0);
    assert!(((east[0] - origin[0]) / (origin[1] - north[1]) - 1.0).abs() < 0.002);
}

#[test]
fn without_coordinates_the_ties_are_drawn_and_nothing_is_contoured() {
    let mut tables = network(20, 2);
    tables.stations.iter_mut().for_each(|row| row.lat_deg = Maybe::NONE);
    let page = html(&document(tables));
    assert!(page.contains("this is no map") && !page.contains("class=\"contours\""));
    assert_eq!(plot(&page, "Network").matches("<title>").count(), 20);
    assert_eq!(plot(&page, "Change").matches("<title>").count(), 20);
}

#[test]
fn names_stay_text() {
    let page = html(&awkward());
    for name in ["白家疃", "Пулково", "&#60;script&#62;alert(1)&#60;/script&#62;"] {
        assert!(plot(&page, "Network").contains(&format!("<title>{name}:")), "{name}");
        assert!(page.contains(&format!("{name}</td>")), "{name}");
    }
}

#[test]
fn a_hundred_thousand_stations_fit_in_ten_megabytes_with_every_suspect() {
    let tables = network(100_000, 2);
    let suspects = tables.observations.iter().filter(|row| row.suspect);
    let lines: Vec<u32> = suspects.map(|row| row.line).collect();
    let page = html(&document(tables));
    assert!(page.len() < 10_000_000, "{}", page.len());
    assert!(page.contains("Thinned where marks crowd") && page.contains("stations.csv has all"));
    let residuals = [plot(&page, "Residuals, 2015"), plot(&page, "Residuals, 2016")].concat();
    assert_eq!(lines.len(), 401);
    for line in lines {
        assert!(residuals.contains(&format!("readings.csv:{line})")), "{line}");
    }
}
