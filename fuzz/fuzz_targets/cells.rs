//! Any text under a good header, to reach the parsers of numbers, times, angles and names.
#![no_main]

use microgal_formats::Role;
use microgal_survey::Settings;

const HEADERS: [&str; 10] = [
    "station,time_min,R1,R2\nA,",
    "Station;Date;Time;CorrGrav;TideCorr;Corrections\nA;",
    "station\ttime\treading\t\tstation\tg_mgal\tdate\nA\t",
    "Wo Wann Was\nA 08:00 ",
    "reading;station;time\n1;A;",
    "reading;station;date;time\n1;A;",
    "reading,station,year,month,day,hour,minute,second\n1,A,",
    "station;lat;lon;elevation_m;stable\nA;",
    "from\tto\tdg_mgal\tsd_ugal\tuse\nA\tB\t",
    "  station   time     reading   remarks\n",
];

libfuzzer_sys::fuzz_target!(|input: (u8, &str)| {
    let mut settings = Settings::default();
    settings.time_zone = "Europe/Vienna".parse().ok();
    let table = HEADERS[usize::from(input.0) % HEADERS.len()].to_owned() + input.1;
    microgal_fuzz::check(table.as_bytes(), Role::Any, &settings);
});
