//! Headers, and what becomes of each column.

use approx::assert_abs_diff_eq;
use serde_json::{Value, json};

use super::{assert_ten, faults, follow, g_mgal, hint, plain, said, table, warning, with};
use crate::sandbox::{row, rows, warning_codes};

const AB: [&str; 2] = ["A", "B"];
/// What a meter at 20° N, 20° E computed at 07:00, 10:30 and 14:00 UTC on 8 April 2024, in mGal.
const TIDES: [f64; 3] = [0.013, 0.198, 0.019];

/// Rows whose value holds that tide, as `line` writes them from the station, time, value and tide.
fn with_tide(header: &str, line: impl Fn([&str; 4]) -> String) -> String {
    table(header, |at, [station, ..]| {
        let (time, value) =
            (["07:00", "10:30", "14:00"][at], ["3000.000", "3010.035", "3000.070"][at]);
        line([station, time, value, &TIDES[at].to_string()])
    })
}

#[test]
fn everyday_headers_in_eight_languages() {
    for header in [
        "Points,Reading Time,Gravimeter Reading",
        "ESTACION,HORA,Lectura (mGal)",
        "Estação,Horário,Leitura",
        "Repère,Heure,Lecture",
        "Messpunkt,Uhrzeit,Ablesung",
        "Nama Titik,Waktu,Pembacaan Alat",
        "Номер пункта,Время,Показание",
        "测站,观测时间,仪器读数",
        "Site,Time,Gravity (mGal)",
    ] {
        assert_ten(&with(plain(header)).json("adjust f"), AB);
    }
    let split = table("Punto;Año;Mes;Día;Hora;Minuto;Lectura", |at, [station, _, value]| {
        format!("{station};2024;5;1;{};30;{}", 8 + at, value.replace('.', ","))
    });
    assert_eq!(with(split).json("read f")["readings"][1]["time"], "2024-05-01T09:30:00");
    // `data` is a date only where it holds dates.
    let noted = table("station,time,reading,data", |_, cells| cells.join(",") + ",good");
    assert_ten(&with(noted).json("adjust f"), AB);
}

#[test]
fn the_mapping_that_the_cells_suggest_is_right() {
    for text in [
        plain("Wo,Wann,Wieviel"),
        plain("station,time,Skala"),
        plain(""),
        table("", |at, [a, time, value]| {
            format!("{}  {a}  {time}  {}  {value}", at + 1, [412.5, 380.1][at % 2])
        }),
        table("Day one", |_, [a, time, value]| format!("{};{time};{a}", value.replace('.', ","))),
    ] {
        assert_ten(&follow(&with(text), "adjust f", "columns"), AB);
    }
    let sandbox = with(plain("station,time,reading"));
    sandbox.write("c", "Marke,Wert,Streuung\nA,980000.100,0.004\n");
    let result = follow(&sandbox, "adjust f --control c", "columns");
    assert_abs_diff_eq!(g_mgal(&result, "B"), 980_010.1, epsilon = 1e-4);
    assert_eq!(result["control"][0]["sd_ugal"], 4.0);
}

#[test]
fn numbers_of_columns_spare_the_other_kinds_of_table() {
    let sandbox = with(plain(""));
    sandbox.write("c", "g_mgal,sd_ugal,station\n980000,3,A\n");
    let result = sandbox.json("adjust f c --columns station=1,time=2,reading=3");
    assert_abs_diff_eq!(g_mgal(&result, "B"), 980_010.0, epsilon = 1e-4);
    assert!(!warning_codes(&result).contains(&"unused-column"));
    let twins = table("station,time,reading,reading", |_, cells| cells.join(",") + ",7");
    assert_ten(&follow(&with(twins), "adjust f", "columns"), AB);
}

#[test]
fn a_meters_pasted_columns_have_their_tide_undone_once() {
    let sandbox = faults();
    assert_ten(&sandbox.json("adjust misread/cg5-columns.csv --time-zone UTC"), AB);
    assert_ten(&sandbox.json("adjust misread/burris-android.csv"), ["S1", "S2"]);
    let header = "station;date;time;corrgrav;tidecorr;latuser;lonuser";
    let cg6 =
        with_tide(header, |[a, time, g, tide]| format!("{a};2024-04-08;{time};{g};{tide};20;20"));
    assert_ten(&with(cg6).json("adjust f"), AB);

    // With the meter's tide off, the value lacks it, though the column is still filled.
    let free = |g: &str, tide: &str| g.parse::<f64>().unwrap() - tide.parse::<f64>().unwrap();
    let off = |flags: &'static str| {
        move |[a, time, g, tide]: [&str; 4]| {
            format!("{a};2024-04-08;{time};{:.3};{tide};20;20{flags}", free(g, tide))
        }
    };
    assert_ten(
        &with(with_tide(&format!("{header};Corrections"), off(";11001"))).json("adjust f"),
        AB,
    );
    let sandbox = with(with_tide(header, off("")));
    let advice = hint(&said(&sandbox.json("adjust f"), "meter-tide-assumed"), "columns", 0);
    assert_ten(&sandbox.json(&format!("adjust f {advice}")), AB);

    let header = "Station,Date,Time,CorrGrav,LatUser,LonUser";
    let sandbox =
        with(with_tide(header, |[a, time, g, _]| format!("{a},2024-04-08,{time},{g},20,20")));
    let result = sandbox.json("adjust f");
    assert_eq!(warning(&result, "meter-tide-assumed")["level"], "doubtful");
    let advice = hint(&said(&result, "meter-tide-assumed"), "tide", 0);
    assert_ten(&sandbox.json(&format!("adjust f {advice}")), AB);
}

#[test]
fn each_meaning_that_is_offered_for_a_tide_column_gives_the_right_value() {
    // The value has the tide, lacks the correction, or still holds the effect.
    for (nth, in_value, sign) in [(0, 0.0, 1.0), (1, -1.0, 1.0), (2, -1.0, -1.0)] {
        for name in ["tide", "Marea"] {
            let header = format!("station,time,reading,{name},lat,lon");
            let sandbox = with(with_tide(&header, |[a, time, g, tide]| {
                let [g, tide] = [g, tide].map(|it| it.parse::<f64>().unwrap());
                format!("{a},2024-04-08T{time}Z,{:.3},{},20,20", g + in_value * tide, sign * tide)
            }));
            let result = sandbox.json("adjust f");
            let code = if name == "tide" { "column-unit" } else { "ignored-column" };
            assert_eq!(warning(&result, code)["level"], "doubtful");
            let advice = hint(&said(&result, code), "columns", nth);
            assert_ten(&sandbox.json(&format!("adjust f {advice}")), AB);
        }
    }
}

#[test]
fn a_correction_that_is_headed_as_the_tide_is_doubted() {
    let sandbox =
        with(with_tide("station,time,reading,Tide (mGal),lat,lon", |[a, time, g, tide]| {
            format!("{a},2024-04-08T{time}Z,{g},{tide},20,20")
        }));
    assert_eq!(warning(&sandbox.json("adjust f"), "tide-column")["level"], "doubtful");
    assert_ten(&sandbox.json("adjust f --columns 'applied_tide_mgal=Tide (mGal)'"), AB);
    let result = sandbox.json("adjust f --columns 'tide_correction_mgal=Tide (mGal)'");
    assert!(!warning_codes(&result).contains(&"tide-column"));
}

#[test]
fn a_column_that_looks_like_ours_is_read_or_doubted() {
    // A sensor that stands 0.5 m higher at B reads 154.3 µGal less there.
    let heights = |name: &str, [low, high]: [&str; 2]| {
        with(table(&format!("station,time,reading,{name}"), |at, cells| match at {
            1 => format!("B,09:00,1009.8557,{high}"),
            _ => format!("{},{low}", cells.join(",")),
        }))
    };
    for name in ["Inst. Height [m]", "Instrumentenhöhe (m)", "tinggi alat (m)"] {
        assert_ten(&heights(name, ["0.2", "0.7"]).json("adjust f"), AB);
    }
    for (name, values, code) in [
        ("heigth_m", ["0.2", "0.7"], "ignored-column"),
        ("Tripod Height (cm)", ["20", "70"], "ignored-column"),
        ("height", ["20", "70"], "column-unit"),
    ] {
        let sandbox = heights(name, values);
        let result = sandbox.json("adjust f");
        assert_eq!(warning(&result, code)["level"], "doubtful", "{name}");
        let message = said(&result, code);
        assert_ten(&sandbox.json(&format!("adjust f {}", hint(&message, "columns", 0))), AB);
        let last = hint(&message, "columns", message.matches("columns = ").count() - 1);
        assert!(!warning_codes(&sandbox.json(&format!("adjust f {last}"))).contains(&code));
    }

    let sandbox = with(plain("station,time,reading"));
    sandbox.write("c", "station,g_mgal,error_ugal,transfer_height_m\nA,980000,3,1.0\n");
    let result = sandbox.json("adjust f c");
    assert_abs_diff_eq!(g_mgal(&result, "A"), 980_000.308_6, epsilon = 1e-5);
    assert_eq!(result["control"][0]["sd_ugal"], 3.0);
    sandbox.write("c", "station,g_mgal,sd\nA,980000,0.003\n");
    assert_eq!(follow(&sandbox, "adjust f c", "columns")["control"][0]["sd_ugal"], 3.0);
}

#[test]
fn read_shows_how_each_column_was_taken() {
    let result = faults().json("read misread/cg5-columns.csv refused/cg6-rows.txt");
    let taken = |header| row(&result, "columns", "header", header)["read_as"].clone();
    assert_eq!(
        ["GRAV.", "TIDE", "TEMP", "CorrGrav"].map(taken),
        [json!("reading"), json!("applied_tide_ugal"), Value::Null, json!("reading")]
    );
    assert_eq!(rows(&result, "columns").len(), 13 + 24);
    let text = table("station,time,reading,temperature_c", |_, cells| cells.join(",") + ",136");
    let result = with(text).json("read f --columns temperature_c=false");
    assert_eq!(result["columns"][3]["read_as"], Value::Null);
}

#[test]
fn readings_side_by_side_or_under_merged_cells_are_one_set_up() {
    // Two of three are equal, and must not pass for a repeated row.
    let three = |value: &str, at: usize| {
        let (value, step) = (value.parse::<f64>().unwrap(), [0.01, -0.01, 0.01][at]);
        [value + step, value + step, value - 2.0 * step].map(|it| format!("{it:.3}"))
    };
    for text in [
        table("station,time,R1,R2,R3", |at, [a, time, g]| {
            format!("{a},{time},{}", three(g, at).join(","))
        }),
        table(
            "Punto,Hora,Lectura 1 (mGal),Lectura 2 (mGal),Lectura 3 (mGal),Lectura 4 (mGal)",
            |at, [a, time, g]| format!("{a},{time},{},", three(g, at).join(",")),
        ),
        table("station,time,reading", |at, [a, time, g]| {
            format!("{a},{time},{}", three(g, at).join("\n,,"))
        }),
    ] {
        let result = with(text).json("adjust f --drift linear");
        assert_abs_diff_eq!(g_mgal(&result, "B") - g_mgal(&result, "A"), 10.0, epsilon = 1e-5);
        assert_eq!(
            (&result["summary"]["readings"], &result["summary"]["dof"]),
            (&json!(9), &json!(0))
        );
    }
    let timed = table("station,time 1,reading 1,time 2,reading 2", |_, [a, time, g]| {
        format!("{a},{time},{g},{time}:40,{g}")
    });
    assert_eq!(with(timed).json("read f")["readings"][3]["time"], "09:00:40");
}

#[test]
fn a_key_without_effect_on_its_files_says_so() {
    let sandbox = with(table("station,time,reading,top", |_, cells| cells.join(",") + ",0.4"));
    for (option, key) in [
        ("--time-zone UTC", "time_zone"),
        ("--clock-zone UTC", "clock_zone"),
        ("--time-format hours", "time_format"),
        ("--date-order dmy", "date_order"),
        ("--decimal comma", "decimal"),
        ("--encoding gbk", "encoding"),
        ("--station-from line-and-station", "station_from"),
        ("--max-tilt-arcsec 20", "max_tilt_arcsec"),
        ("--set meter.meter.sensor_below_top_m=0.1", "sensor_below_top_m"),
    ] {
        assert!(said(&sandbox.json(&format!("adjust f {option}")), "unused-key").contains(key));
    }
    sandbox.run("adjust f --sheet day1").refused(&["`sheet`", "day1"]);
    sandbox.run("adjust f --survey north").refused(&["`survey`", "north"]);
}

#[test]
fn the_height_of_a_case_is_lowered_to_its_sensor() {
    let sandbox = faults();
    assert_abs_diff_eq!(
        g_mgal(&sandbox.json("adjust misread/case-height"), "B"),
        980_010.0,
        epsilon = 2e-4
    );
    // The same as a table, whose heights are those of the sensor until it is told otherwise.
    let rows = "A,08:00,3999.9071,0.4\nB,09:00,4009.9398,0.4\nA,10:00,3999.9071,0.4\n";
    sandbox.write("f", format!("station,time,reading,height_m\n{rows}"));
    let line =
        "adjust f misread/case-height/stations.csv --set meter.meter.sensor_below_top_m=0.099";
    let advice = hint(&said(&sandbox.json(line), "unused-key"), "columns", 0);
    let result = sandbox.json(&format!("{line} {advice}"));
    assert_abs_diff_eq!(g_mgal(&result, "B") - g_mgal(&result, "A"), 10.0, epsilon = 2e-4);
}

#[test]
fn a_height_is_never_dropped_in_silence_whatever_it_is_called() {
    for (name, [low, high]) in [
        ("h_inst", ["0.2", "0.7"]),
        ("H (cm)", ["20", "70"]),
        ("Stativhöhe (m)", ["0.2", "0.7"]),
        ("Высота, см", ["20", "70"]),
        ("Alt. instr. (m)", ["0.2", "0.7"]),
        ("Altura (m)", ["0.2", "0.7"]),
        ("Tripod (in)", ["7.874", "27.559"]),
    ] {
        let rows = format!("A,08:00,1000,{low}\nB,09:00,1009.8457,{high}\nA,10:00,1000,{low}\n");
        let sandbox = with(format!("station;time;reading;{name}\n{}", rows.replace(',', ";")));
        let result = sandbox.json("adjust f");
        assert_eq!(warning(&result, "ignored-column")["level"], "doubtful", "{name}");
        let result = sandbox
            .json(&format!("adjust f {}", hint(&said(&result, "ignored-column"), "columns", 0)));
        assert_ten(&result, AB);
        assert!(!warning_codes(&result).contains(&"ignored-column"), "{name}");
    }
    // Beside control, a low elevation looks like a height, and an elevation in Spanish is none.
    let sandbox = with(plain("station,time,reading"));
    sandbox.write("c", "Estación,g_mgal,Altura (m)\nA,980000,2.4\n");
    assert_eq!(g_mgal(&sandbox.json("adjust f c"), "A"), 980_000.0);
    let result = sandbox.write("c", "station,g_mgal,Height (m)\nA,980000,2.4\n").json("adjust f c");
    let advice = hint(&said(&result, "ignored-column"), "columns", 0);
    assert_eq!(g_mgal(&sandbox.json(&format!("adjust f c {advice}")), "A"), 980_000.0);
    let result = sandbox
        .write("c", "station,g_mgal,height_m,dg/dz (µGal/m)\nA,980000,1,-250\n")
        .json("adjust f c");
    let advice = hint(&said(&result, "ignored-column"), "columns", 0);
    assert_abs_diff_eq!(
        g_mgal(&sandbox.json(&format!("adjust f c {advice}")), "A"),
        980_000.25,
        epsilon = 1e-6
    );
}

#[test]
fn a_header_may_take_two_rows() {
    let apart =
        |g: &str| [-0.02, 0.0, 0.02].map(|it| format!("{:.3}", g.parse::<f64>().unwrap() + it));
    for below in [",,R1,R2,R3", ",hh:mm,I,II,III", ",,1,2,3"] {
        let text = table(&format!("Station,Time,Reading (mGal),,\n{below}"), |_, [a, time, g]| {
            format!("{a},{time},{}", apart(g).join(","))
        });
        assert_eq!(with(text).json("adjust f")["summary"]["readings"], 9, "{below}");
    }
    let text = table("Station,Time,Reading,Instrument\n,(UTC),(mGal),Height (m)", |_, cells| {
        cells.join(",") + ",0.3"
    });
    assert_eq!(with(text).json("read f")["readings"][0]["height_m"], 0.3);
    // Counter units beside mGal: either may be meant.
    let sandbox = with(table("Station,Time,Reading,Reading (mGal)", |_, [a, time, g]| {
        format!("{a},{time},7,{g}")
    }));
    let advice = hint(&said(&sandbox.json("adjust f"), "ignored-column"), "columns", 0);
    assert_ten(&sandbox.json(&format!("adjust f {advice}")), AB);
}

#[test]
fn hemispheres_and_halves_of_the_day_may_stand_apart() {
    for (header, cells) in [
        ("Lat (S),Lon (W)", "20,70"),
        ("Lat (S),Lon (W)", "-20,-70"),
        ("Lat,NS,Lon,EW", "20,S,70,W"),
        ("Lintang,Bujur", "20 LS,70 BB"),
    ] {
        let result =
            with(format!("station,time,reading,{header}\nA,08:00,1,{cells}\n")).json("read f");
        let first = &result["readings"][0];
        assert_eq!(
            [&first["lat_deg"], &first["lon_deg"]],
            [&json!(-20.0), &json!(-70.0)],
            "{header}"
        );
    }
    for (header, cells) in [("time,x", "01:30,PM"), ("time", "01:30:00 p. m.")] {
        let result = with(format!("station,{header},reading\nA,{cells},1\n")).json("read f");
        assert_eq!(result["readings"][0]["time"], "13:30:00");
    }
}

#[test]
fn readings_of_two_meters_never_pass_for_one_set_up() {
    let far = |g: &str| g.parse::<f64>().unwrap() + 150.0;
    let sandbox = with(table("station,time,Reading 1,Reading 2", |_, [a, time, g]| {
        format!("{a},{time},{g},{}", far(g))
    }));
    assert_eq!(warning(&sandbox.json("adjust f"), "split-set-up")["level"], "doubtful");
    let beside = table("station,time,reading,,station,time,reading", |_, [a, time, g]| {
        format!("{a},2024-05-01T{time},{g},,{a},2024-05-01T{time},{}", far(g))
    });
    assert_eq!(warning(&with(beside).json("adjust f"), "two-versions")["level"], "doubtful");
}
