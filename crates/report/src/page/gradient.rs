//! The report of `gradient`.

use microgal_results::gradient::{Agreement, Gradient, Gradients, ProfilePoint, SeriesPoint};

use super::{Body, Figure};
use crate::plot::palette::{BLUE, GREY, INK, ORANGE, PALE_BLUE, PALE_GREEN};
use crate::plot::{Areas, Axis, Lines, Marker, Pen, Plot, Point, Points, Rule, Shape, Size};
use crate::plot::{hours, xy};
use crate::view::grouped;
use crate::view::words::{in_campaign, moment, rounded, with_sd};

pub(super) fn show(tables: &Gradients, body: &mut Body<'_>) {
    body.section("Methods");
    let caption = "How far the two classical methods lie from the joint one at each site.";
    body.figure(
        (tables.agreement.len() > 1)
            .then(|| Figure::single(over_sites(&tables.agreement), caption))
            .flatten(),
    );
    body.table("comparison");
    let sites = grouped(&tables.gradients, |row| (&row.station, row.campaign.as_ref()));
    let caption = "Top minus bottom by each method, with bars of one sd. Where a band is shaded, it \
                   is the tolerance about the simultaneous method; the conventional one should lie \
                   in it.";
    body.figure(Figure::each(&sites, Size::Half, caption, |(site, rows)| {
        let is_here = |row: &&Agreement| (&row.station, row.campaign.as_ref()) == *site;
        methods(&in_campaign(site.0, site.1), rows, tables.agreement.iter().find(is_here))
    }));
    body.table("gradients");
    body.table("meters");
    body.table("agreement");

    body.section("Drift");
    let all = grouped(&tables.series, |row| (&row.station, row.campaign.as_ref(), &row.meter));
    let caption = "What is left of the readings once the gravity difference and the offset are \
                   taken out. Drift is linear where the two fits hardly differ.";
    body.figure(Figure::each(&all, Size::Half, caption, |((station, campaign, meter), rows)| {
        let subject = meter
            .as_ref()
            .map_or("Difference of the meters".into(), |meter| format!("Meter {meter}"));
        series(format!("{subject} at {}", in_campaign(station, *campaign)), rows)
    }));
    body.table("linearity");

    body.section("Gravity against height");
    let sites = grouped(&tables.profile, |row| (&row.station, row.campaign.as_ref(), &row.method));
    let caption = "g(z) relative to the lowest level, with one sd.";
    body.figure(Figure::each(&sites, Size::Half, caption, |(site, rows)| {
        profile(&in_campaign(site.0, site.1), rows, None)
    }));
    let curved: Vec<_> = sites.iter().filter_map(|site| Some((site, chord(&site.1)?))).collect();
    let caption = "g(z) less the straight line through its lowest and highest level, which shows \
                   the curvature.";
    body.figure(Figure::each(&curved, Size::Half, caption, |((site, rows), chord)| {
        profile(&in_campaign(site.0, site.1), rows, Some(*chord))
    }));
    ["transfers", "coefficients", "degrees"].into_iter().for_each(|name| body.table(name));
}

fn over_sites(rows: &[Agreement]) -> Plot<'_> {
    const NAMED: usize = 30;
    let name = |row: &Agreement| in_campaign(&row.station, row.campaign.as_ref());
    let sites = if rows.len() <= NAMED {
        Axis::names("", rows.iter().map(name))
    } else {
        Axis::count("Site, in the order of the table")
    };
    let mut plot =
        Plot::new("The methods over all sites", Axis::ugal("Method minus joint").centred(), sites);
    plot.add(Rule::at_x("", Pen::solid(GREY, 0.8), [0.0]));
    for (index, method) in ["conventional", "simultaneous"].into_iter().enumerate() {
        let apart = move |row: &Agreement| {
            [row.conventional_ugal, row.simultaneous_ugal][index].or(f64::NAN)
                - row.joint_ugal.or(f64::NAN)
        };
        let tip = move |(_, row): &(usize, &Agreement)| {
            format!("{}, {method}: {} µGal", name(row), rounded(apart(row).into(), 1))
        };
        let points = Points::new(
            Marker::series(index, 3.5),
            rows.iter().enumerate(),
            move |(at, row)| Point::at(apart(row), *at as f64),
            tip,
        );
        plot.add(points.labelled(method));
    }
    plot
}

fn methods<'a>(site: &str, rows: &'a [&Gradient], agreement: Option<&Agreement>) -> Plot<'a> {
    let names = Axis::names("", rows.iter().map(|row| row.method.to_string()));
    let mut plot =
        Plot::new(format!("Methods at {site}"), Axis::of("Top minus bottom", "µGal", 10.0), names);
    let simultaneous = rows.iter().find(|row| &*row.method == "simultaneous");
    let band = simultaneous.zip(agreement).map(|(row, agreement)| {
        let (middle, half) = (row.dg_ugal.or(f64::NAN), agreement.tolerance_ugal.or(f64::NAN));
        [[middle - half, -0.5], [middle + half, rows.len() as f64 - 0.5]]
    });
    plot.add(Areas::boxes("tolerance", PALE_GREEN, band));
    plot.add(Points::new(
        Marker::new(Shape::Circle, BLUE, 4.5),
        rows.iter().enumerate(),
        |(at, row)| Point::at(row.dg_ugal, *at as f64).x_error(row.sd_ugal),
        |(_, row)| {
            let gradient = with_sd(row.gradient_ugal_per_cm, row.gradient_sd_ugal_per_cm, 3);
            let dg = with_sd(row.dg_ugal, row.sd_ugal, 1);
            format!("{}: {dg} µGal, {gradient} µGal/cm", row.method)
        },
    ));
    plot
}

fn series<'a>(title: String, rows: &'a [&SeriesPoint]) -> Plot<'a> {
    let mut plot = Plot::new(title, Axis::time(rows[0].time.clock()), Axis::ugal("Drift"));
    let linear = rows.iter().map(|row| xy(hours(row.time), row.linear_ugal));
    plot.add(Lines::new("linear fit", Pen::solid(BLUE, 1.5), [linear]));
    let quadratic = rows.iter().map(|row| xy(hours(row.time), row.quadratic_ugal));
    plot.add(Lines::new("quadratic fit", Pen::dashed(ORANGE, 1.8), [quadratic]));
    plot.add(Points::new(
        Marker::new(Shape::Circle, INK, 3.0),
        rows,
        |row| Point::at(hours(row.time), row.value_ugal),
        |row| format!("{}: {} µGal", moment(row.time), rounded(row.value_ugal, 1)),
    ));
    plot
}

/// The offset and slope of the line through the outer levels, where there is a level between.
fn chord(rows: &[&ProfilePoint]) -> Option<[f64; 2]> {
    let measured = rows.iter().filter(|row| row.measured);
    let mut levels: Vec<[f64; 2]> = measured.map(|row| xy(row.height_m, row.dg_ugal)).collect();
    levels.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let [low, _, .., high] = levels[..] else { return None };
    let slope = (high[1] - low[1]) / (high[0] - low[0]);
    Some([low[1] - slope * low[0], slope])
}

fn profile<'a>(site: &str, rows: &'a [&ProfilePoint], less: Option<[f64; 2]>) -> Plot<'a> {
    let (title, quantity) = match less {
        Some(_) => (format!("Curvature at {site}"), "g(z) less the straight line"),
        None => (format!("g(z) at {site}"), "Gravity"),
    };
    let heights = Axis::of("Height above the mark", "m", 0.01);
    let mut plot = Plot::new(title, heights, Axis::ugal(quantity));
    let [offset, slope] = less.unwrap_or_default();
    let place = move |row: &ProfilePoint| {
        let [z, g] = xy(row.height_m, row.dg_ugal);
        [z, g - offset - slope * z, row.sd_ugal.or(0.0)]
    };
    let curve = rows.iter().filter(|row| !row.measured).map(|row| place(row));
    plot.add(Areas::bands("", PALE_BLUE, [curve.clone()]));
    plot.add(Rule::at_y("", Pen::solid(GREY, 0.8), less.map(|_| 0.0)));
    plot.add(Lines::new("fit", Pen::solid(BLUE, 1.5), [curve.map(|[z, g, _]| [z, g])]));
    let levels = Points::new(
        Marker::new(Shape::Circle, INK, 3.5),
        rows.iter().filter(|row| row.measured),
        |row| Point::at(place(row)[0], place(row)[1]).y_error(row.sd_ugal),
        |row| {
            format!("{} m: {} µGal", rounded(row.height_m, 3), with_sd(row.dg_ugal, row.sd_ugal, 1))
        },
    );
    plot.add(levels.labelled("measured level"));
    plot
}
