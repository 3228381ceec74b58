//! Control, station lists, calibration tables and series in fixed formats.

use approx::assert_abs_diff_eq;
use microgal_formats::Role;
use microgal_survey::Position;

use crate::{assert_refused, read, read_as, sample, sample_text};

#[test]
fn a_chinese_station_list_ends_at_its_first_end_mark() {
    let survey = read(sample("chinese.dzj"));
    let [first, _] = &survey.sites[..] else { panic!() };
    assert_eq!((first.name.as_deref(), first.elevation_m.get()), (Some("北山(东"), Some(859.0)));
    assert_eq!(first.position, Some(Position { lat_deg: 40.25, lon_deg: 116.22 }));
}

#[test]
fn absolute_values_are_not_confused_with_scale_factors() {
    let control = &read(sample("chinese-absolute.txt")).control[0];
    assert_eq!((control.g_mgal, control.sd_ugal), (1110.5, 2.1));
    assert_refused("22090001 1.000181 0.000007\n", &["no known format"]);
}

#[test]
fn calibration_tables_in_three_containers() {
    for (name, meters, last_value) in [
        ("table.dat", "G001G002", 2005.0),
        ("table-gravs2.tab", "G-1G-2", 5305.0),
        ("table-gsolve.csv", "D01", 23.3),
    ] {
        let tables = read(sample(name)).calibration_tables;
        assert_eq!(
            tables.iter().filter_map(|table| table.meter.as_deref()).collect::<String>(),
            meters
        );
        assert_eq!(tables.last().unwrap().rows.last().unwrap().value_mgal, last_value);
    }
    let text = sample_text("table-gsolve.csv");
    let table = read(&text).calibration_tables.remove(0);
    assert_eq!(table.valid_until.unwrap().to_string(), "2013-08-01T00:00:00Z");
    assert_eq!((table.rows[1].factor.get(), table.rows[2].factor.get()), (Some(1.17), None));
    assert_eq!(read(text.replace(',', ";").replace('.', ",")).calibration_tables, [table]);
    assert_refused(text.clone() + "15,17.4,1.1\n", &["f:8", "\"15\""]);

    // These numbers would make a calibration table too.
    assert_eq!(read("point,g_mgal,sd_ugal\n1,100,5\n2,105,5\n").control.len(), 2);
}

#[test]
fn the_austrian_base_network() {
    let survey = read(sample("oesgn.tab"));
    let (site, control) = (&survey.sites[0], &survey.control[0]);
    assert_eq!((survey.sites.len(), survey.control.len()), (4, 3));
    assert_eq!(
        (site.name.as_deref(), site.elevation_m.get()),
        (Some("Grünau, Kirche"), Some(536.29))
    );
    assert_eq!((control.g_mgal, control.sd_ugal), (980_825.995, 4.0));
    assert_eq!(site.gradient_ugal_per_cm.get(), Some(-2.7));
    assert_eq!(survey.control[1].sd_ugal, 12.0);
    assert!(read_as(sample("oesgn.tab"), Role::Stations, "{}").unwrap().control.is_empty());
}

#[test]
fn an_absolute_report_holds_at_its_transfer_height() {
    for survey in [read(sample("project.txt")), read(sample_text("project.txt"))] {
        let [control] = &survey.control[..] else { panic!() };
        assert_abs_diff_eq!(control.g_mgal, 979_100.500_25, epsilon = 1e-9);
        assert_eq!((control.sd_ugal, control.height_m.get()), (2.5, Some(1.3)));
        assert_eq!(control.gradient_ugal_per_cm.get(), Some(-2.9));
        assert_eq!(control.time.unwrap().to_string(), "2021-12-01T17:14:11Z");
        assert_eq!(
            (control.meter.as_deref(), &*survey.stations[control.station]),
            (Some("FG5-001"), "pier1")
        );
        assert_eq!(survey.sites[0].position, Some(Position { lat_deg: 35.5, lon_deg: -106.5 }));
    }
}

#[test]
fn a_gradient_curve_becomes_the_mean_gradient_below_the_value() {
    let survey = read("Station,gravity_eff,ste_eff,h_eff,a,b\nP1,979000500,2,0.5,-300,10\n");
    let control = &survey.control[0];
    assert_eq!(
        (control.g_mgal, control.sd_ugal, control.height_m.get()),
        (979_000.5, 2.0, Some(0.5))
    );
    assert_abs_diff_eq!(control.gradient_ugal_per_cm.or(0.0), -2.95, epsilon = 1e-12);
}

#[test]
fn ocean_loading_takes_its_unit_from_the_comments() {
    let text = sample_text("loading.blq");
    let [first, second] = &read(&text).ocean_loading[..] else { panic!() };
    assert_eq!((&*first.site, first.lag_deg[4]), ("1", 170.2));
    assert_eq!(
        (first.position, second.position),
        (Some(Position { lat_deg: 9.75, lon_deg: 1.5 }), None)
    );
    assert_abs_diff_eq!(first.amplitude_ugal[0], 1.95, epsilon = 1e-12);
    assert_abs_diff_eq!(second.amplitude_ugal[0], 4.55, epsilon = 1e-12);
    for unit in ["nm/s2", "nm/s^2"] {
        let amplitude = read(text.replace("mGal", unit)).ocean_loading[0].amplitude_ugal[0];
        assert_abs_diff_eq!(amplitude, 0.000_195, epsilon = 1e-12);
    }
    assert_refused(text.replace("mGal / urad / urad ", "m"), &["f:7", "GNSS"]);
}

#[test]
fn a_tide_file_gives_its_channels_of_gravity() {
    let [series] = &read(sample("tide.tsf")).tide_series[..] else { panic!() };
    assert_eq!((&*series.location, &*series.channel), ("A 1", "Theory Sol. Earth:WDD"));
    let samples: Vec<_> =
        series.samples.iter().map(|(at, ugal)| (at.to_string(), ugal.get())).collect();
    assert_eq!(
        samples,
        [("2022-10-05T10:00:00Z".into(), Some(-62.6)), ("2022-10-05T10:01:00Z".into(), None)]
    );
}

#[test]
fn a_ditto_mark_is_no_station() {
    assert_refused("station,g_mgal\nA,979000.1\n〃,979000.2\n", &[":3", "ditto mark"]);
}
