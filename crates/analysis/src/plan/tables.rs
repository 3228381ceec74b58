//! The tables of a plan's days and stations.

use microgal_results::plan::{Day, Leg, Plan, Station, Stop};
use microgal_solver::distribution::t_critical;
use microgal_survey::{Id, listed};

use super::ground::Ground;
use super::roads::{Kind, Roads};
use super::wall::Wall;
use super::work::Work;

/// The schedule, the days and the legs of some work.
pub(super) fn days(ground: &Ground, roads: &Roads, work: &Work, clock: &Wall, tables: &mut Plan) {
    let mut trips = Vec::from_iter(&work.trips);
    trips.sort_by_key(|trip| (trip.stops[0].time, trip.meter));
    for trip in trips {
        let row = Stop::default().run(&trip.name).meter(&ground.meters()[trip.meter].meter);
        let stops = trip
            .stops
            .iter()
            .map(|it| row.clone().station(ground.name(it.station.index())).time(it.time));
        tables.schedule.extend(stops);
    }
    let mut evening = None;
    for (day, outing) in (1_usize..).zip(work.outings()) {
        let (lead, route) = (outing.lead, outing.lead.route());
        let (from, to) = (route[0], route[route.len() - 1]);
        let transfer = evening
            .replace(to)
            .map(|last| if last == from { Some(0.0) } else { roads.km([last, from]) });
        let row = Day::default()
            .day(day)
            .run(&lead.name)
            .start(lead.stops[0].time)
            .stops(route.len())
            .utc_offset_h(clock.ahead_h(lead.stops[0].time));
        let meters = listed(outing.meters.iter().map(|at| &ground.meters()[*at].meter));
        let km: Option<f64> = lead.legs().map(|(ends, _)| roads.km(ends)).sum();
        let row = row.from(ground.name(from)).to(ground.name(to)).meters(meters).distance_km(km);
        tables
            .days
            .push(row.hours(lead.hours(ground.settings.run_gap_h)).transfer_km(transfer.flatten()));
        for ((ends, hours), stop) in
            lead.legs().zip(&lead.stops[1..]).filter(|(([a, b], _), _)| a != b)
        {
            let source = match roads.kind(ends) {
                Some(Kind::Listed) => "listed",
                Some(Kind::New) => "new",
                Some(Kind::Scheduled) | None => "scheduled",
                Some(Kind::Driven | Kind::Untimed) => "driven",
            };
            let row = Leg::default().day(day).from(ground.name(ends[0])).to(ground.name(ends[1]));
            tables.legs.push(
                row.arrival(stop.time).hours(hours).distance_km(roads.km(ends)).source(source),
            );
        }
    }
}

/// Each station, with its sds and its visits before and after.
pub(super) fn stations(
    ground: &Ground,
    sd_ugal: [&[f64]; 2],
    visits: [&[u32]; 2],
    targets: &[usize],
) -> Vec<Station> {
    // A change between two like campaigns has √2 times the sd, and is to be found four times in five.
    let quantile = |level| t_critical(level, f64::INFINITY);
    let detectable =
        (quantile(ground.settings.significance) + quantile(0.4)) * std::f64::consts::SQRT_2;
    let rows = ground.stations().iter().enumerate().map(|(at, station)| {
        Station::default()
            .station(&station.name)
            .sd_before_ugal(sd_ugal[0][at])
            .sd_ugal(sd_ugal[1][at])
            .mdc_ugal(detectable * sd_ugal[1][at])
            .visits_before(visits[0][at] as usize)
            .visits(visits[1][at] as usize)
            .target(targets.binary_search(&at).is_ok())
            .control(ground.control().iter().any(|it| it.station.index() == at))
            .name(station.description.clone())
            .lat_deg(station.position.map(|it| it.lat_deg))
            .lon_deg(station.position.map(|it| it.lon_deg))
    });
    rows.collect()
}
