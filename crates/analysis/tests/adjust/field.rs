//! The field of change, and the mass under an area, against sources of known size.

use microgal_survey::{Id, Outline, Position, SourceFile, record};

use super::*;

const KM_PER_DEG: f64 = 111.2;
/// The relief of a plain, on which the error of the scale does not outweigh all others.
const PLAIN_M: f64 = 50.0;

/// Two campaigns on a grid of 12 by 12 stations, 2 km apart. In the second, gravity has gained
/// `ugal` of the distance in km from the middle. Returns each station's gain too.
fn with_source(seed: u64, relief_m: f64, ugal: impl Fn(f64) -> f64) -> (Simulation, Vec<f64>) {
    let mut simulation = network(seed, |design| {
        (design.stations, design.campaigns, design.spacing_km) = (144, 2, 2.0);
        (design.control, design.control_per_campaign, design.control_sd_ugal) = (2, true, 2.0);
        design.relief_m = relief_m;
    });
    let survey = &mut simulation.survey;
    let middle = survey.sites[6 * 12 + 6].position.unwrap();
    let mut gains = vec![0.0; survey.sites.len()];
    for site in &survey.sites {
        let [east, north] = km_from(middle, site.position.unwrap());
        gains[site.station.index()] = ugal(east.hypot(north));
    }
    let later = Some(survey.campaigns.intern("2022"));
    let readings = survey.readings.iter_mut().filter(|it| it.campaign == later);
    readings.for_each(|it| it.reading += gains[it.station.index()] / 1e3);
    let control = survey.control.iter_mut().filter(|it| it.campaign == later);
    control.for_each(|it| it.g_mgal += gains[it.station.index()] / 1e3);
    let by_name = survey.sites.iter().map(|site| gains[site.station.index()]).collect();
    (simulation, by_name)
}

fn km_from(middle: Position, at: Position) -> [f64; 2] {
    let east = (at.lon_deg - middle.lon_deg) * middle.lat_deg.to_radians().cos();
    [east * KM_PER_DEG, (at.lat_deg - middle.lat_deg) * KM_PER_DEG]
}

/// Over some networks: each station's error, the field's error there, and the field's sd.
fn field_errors(relief_m: f64, ugal: impl Fn(f64) -> f64 + Sync) -> Vec<[f64; 3]> {
    let errors = |seed| {
        let (simulation, gains) = with_source(seed, relief_m, &ugal);
        let changes = trial(&simulation, |_| {}).result.changes;
        Vec::from_iter(changes.iter().zip(gains).map(|(row, gain)| {
            let [own, smooth, sd] =
                [row.change_ugal, row.smooth_ugal, row.smooth_sd_ugal].map(|it| it.get().unwrap());
            [own - gain, smooth - gain, sd]
        }))
    };
    (1..=8).into_par_iter().flat_map(errors).collect()
}

#[test]
fn the_field_is_nearer_to_an_anomaly_than_the_stations_are() {
    // No smoothing removes an error that neighbours share, and on a plain that is most of it.
    for (relief_m, most) in [(microgal_simulate::Design::default().relief_m, 0.72), (PLAIN_M, 1.0)]
    {
        let errors = field_errors(relief_m, |km| 40.0 * (-km * km / 32.0).exp());
        let gain = rms(errors.iter().map(|it| it[1])) / rms(errors.iter().map(|it| it[0]));
        let z = rms(errors.iter().map(|it| it[1] / it[2]));
        println!(
            "{relief_m} m: the field has {gain:.3} of the stations' error, and error/sd {z:.2}"
        );
        assert!(gain < most && (0.8..1.25).contains(&z));
    }
}

#[test]
fn the_field_invents_no_signal() {
    let errors = field_errors(PLAIN_M, |_| 0.0);
    let (size, z) =
        (rms(errors.iter().map(|it| it[1])), rms(errors.iter().map(|it| it[1] / it[2])));
    println!("no change: the field is {size:.2} µGal, {z:.2} of its sd");
    assert!(z < 1.0 && errors.iter().all(|it| it[2] > 0.1));
}

#[test]
fn the_field_hides_no_change_at_a_single_station() {
    for seed in 1..=3 {
        let (simulation, gains) =
            with_source(seed, PLAIN_M, |km| if km < 0.1 { 50.0 } else { 0.0 });
        for (row, gain) in trial(&simulation, |_| {}).result.changes.iter().zip(gains) {
            assert!((row.smooth_ugal.or(99.0) - gain).abs() < 20.0, "{row:?}");
            assert!(gain == 0.0 || row.local == Some(true));
        }
    }
}

#[test]
fn a_buried_mass_is_returned_as_far_as_the_area_spans_it() {
    let (kg, depth_km, radius_km): (f64, f64, f64) = (1e11, 3.0, 9.0);
    let spanned = kg * (1.0 - depth_km / depth_km.hypot(radius_km));
    let each = (1..=8).into_par_iter().map(|seed| {
        // Newton's constant, in µGal km² per kg.
        let (mut simulation, _) =
            with_source(seed, PLAIN_M, |km| 6.674e-9 * kg * depth_km / km.hypot(depth_km).powi(3));
        let survey = &mut simulation.survey;
        let middle = survey.sites[6 * 12 + 6].position.unwrap();
        let corner = |step: i32| {
            let (north, east) = f64::from(step * 5).to_radians().sin_cos();
            let degrees = radius_km / KM_PER_DEG;
            let lon_deg = middle.lon_deg + east * degrees / middle.lat_deg.to_radians().cos();
            Position { lat_deg: middle.lat_deg + north * degrees, lon_deg }
        };
        let (file, polygons) =
            (Id::new(survey.files.len()), vec![vec![(0..=72).map(corner).collect()]]);
        survey.files.push(SourceFile::new("round.geojson", "geojson", ""));
        survey.outlines.push(record!(Outline { file, polygons }));
        let areas = [("round".to_owned(), vec!["round.geojson".to_owned()])];
        let area = trial(&simulation, |settings| settings.areas = areas.clone().into())
            .result
            .areas
            .remove(0);
        [area.mass_kg.or(0.0) - spanned, area.mass_sd_kg.or(0.0)]
    });
    let errors: Vec<[f64; 2]> = each.collect();
    let [error, sd] = [0, 1].map(|at| rms(errors.iter().map(|it| it[at])) / spanned);
    println!("a buried mass: error {error:.2} and sd {sd:.2} of what the area spans");
    assert!(
        errors.iter().all(|[error, sd]| error.abs() < 3.0 * sd) && error < 1.5 * sd && sd < 0.5
    );
}
