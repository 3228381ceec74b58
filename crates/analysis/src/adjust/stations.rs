//! The tables of stations, campaigns and control.

use microgal_results::adjust::{Campaign, Control, Station};
use microgal_survey::settings::Parameter;
use microgal_survey::{Id, Instrument, Warning, listed_in_full};

use super::{Adjusted, Output};
use crate::classical::median;

pub(super) fn fill(adjusted: &Adjusted, out: &mut Output) {
    let Adjusted { network, fit, .. } = *adjusted;
    let control = fit.control();
    let mut controlled: Vec<_> =
        control.iter().map(|at| (at.given.station, at.given.campaign)).collect();
    controlled.sort_unstable();
    let mut sds = vec![Vec::new(); network.campaigns.len()];
    let stations = fit.stations().iter().map(|value| {
        let site = &network.stations[value.station.index()];
        let has = |campaign| controlled.binary_search(&(value.station, campaign)).is_ok();
        sds[value.campaign.index()].push(value.sd_ugal);
        Station::default()
            .station(&site.name)
            .campaign(network.campaign_name(value.campaign))
            .g_mgal(value.g_mgal)
            .sd_ugal(value.sd_ugal)
            .name(site.description.clone())
            .lat_deg(site.position.map(|position| position.lat_deg))
            .lon_deg(site.position.map(|position| position.lon_deg))
            .elevation_m(site.elevation_m)
            .observations(value.observations)
            .control(has(None) || has(Some(value.campaign)))
            .stable(adjusted.is_stable(value.station.index()))
            .scale_sd_ugal(value.scale_sd_ugal)
            .part(value.part.map(|part| part + 1))
    });
    out.tables.stations = stations.collect();

    let mut meters = vec![0usize; sds.len()];
    network.instruments.iter().for_each(|meter| meters[meter.campaign.index()] += 1);
    let campaigns =
        network.campaigns.iter().zip(sds).zip(meters).map(|((campaign, sds), meters)| {
            Campaign::default()
                .campaign(campaign.name.clone())
                .time(campaign.epoch)
                .stations(sds.len())
                .meters(meters)
                .median_sd_ugal(median(sds.into_iter().filter(|&sd| sd > 0.0)))
        });
    out.tables.campaigns = campaigns.collect();

    let rows = control.iter().map(|fit| {
        Control::default()
            .station(network.station_name(fit.given.station))
            .campaign(fit.given.campaign.and_then(|campaign| network.campaign_name(campaign)))
            .g_mgal(fit.given.g_mgal)
            .sd_ugal(fit.given.sd_ugal)
            .residual_ugal(fit.residual_ugal)
            .redundancy(fit.redundancy)
            .misclosure_ugal(fit.misclosure_ugal.value)
            .w(fit.misclosure_ugal.t())
            .suspect(fit.suspect)
    });
    out.tables.control = rows.collect();
    let suspects = listed_in_full(control.iter().filter(|fit| fit.suspect).map(|fit| {
        let (origin, name) = (fit.given.origin, network.station_name(fit.given.station));
        let (file, misclosure) = (network.file_name(origin), fit.misclosure_ugal.value);
        format!("{name} ({file}:{}, {misclosure:+.0} µGal)", origin.line)
    }));
    if !suspects.is_empty() {
        let asks = |meter: &Instrument| {
            let own = meter.settings.estimate.as_ref();
            own.unwrap_or(&adjusted.settings.model.estimate).contains(&Parameter::Scale)
        };
        let action = match network.instruments.iter().any(asks) {
            true => "Check those values and their heights.",
            false => {
                "Check those values and their heights; if they are right, the meters' scale is \
                 not: try --estimate scale."
            }
        };
        let message = format!("The network disagrees with the control at {suspects}.");
        out.warnings.push(Warning::new("control-misfit", message).with_action(action));
    }
}
