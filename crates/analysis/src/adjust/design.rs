//! The equations of an adjustment, for an analyst to solve again.

use microgal_model::Fit;
use microgal_model::internal::{Export, Label, Owner};
use microgal_results::design::{DesignColumn, DesignFiles, DesignRow};
use microgal_survey::settings::Change;
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{
    CampaignId, ControlValue, Error, Id, InstrumentId, Network, Origin, Result, Settings,
    StationId, Time,
};

pub(super) fn of(network: &Network, settings: &Settings, fit: &Fit) -> Result<DesignFiles> {
    let export = Export::of(fit)?;
    let mut design = DesignFiles::default();
    sprs::io::write_matrix_market_to_bufwrite(&mut design.matrix, &export.design)
        .map_err(|cause| Error::new(format!("cannot write the design matrix: {cause}")))?;

    let control: Vec<_> = fit.control().iter().map(|it| it.given).collect();
    let mut by_campaign = vec![settings.model.change == Change::Campaign; network.stations.len()];
    control.iter().for_each(|it| by_campaign[it.station.index()] &= it.campaign.is_some());
    let owners = Owners { network, fit, control, by_campaign };
    // Both tables have the columns that say whose row or column it is.
    macro_rules! labelled {
        ($row:ident, $label:expr) => {{
            let (kind, owner, index): Label = $label;
            let whose = owners.whose(owner, index);
            $row::default()
                .kind(kind)
                .station(whose.station.map(|id| network.station_name(id).clone()))
                .from(whose.from.map(|id| network.station_name(id).clone()))
                .campaign(whose.campaign.and_then(|id| network.campaign_name(id)))
                .meter(whose.instrument.map(|id| network.instrument(id).meter.clone()))
                .run(whose.run.map(|run| network.runs[run].name.clone()))
                .time(whose.time)
                .file(whose.origin.map(|origin| network.file_name(origin)))
                .line(whose.origin.map(|origin| origin.line))
        }};
    }
    for (label, observed, variance) in export.rows {
        design.rows.push(labelled!(DesignRow, label).observed(observed).variance(variance));
    }
    for (label, value, variance) in export.columns {
        let g_mgal = (label.1 == Owner::Place).then(|| export.base_mgal + value / UGAL_PER_MGAL);
        let column = labelled!(DesignColumn, label).value(value).sd(variance.sqrt());
        design.columns.push(column.g_mgal(g_mgal));
    }
    Ok(design)
}

/// All that a row or a column belongs to.
#[derive(Default)]
struct Whose {
    station: Option<StationId>,
    from: Option<StationId>,
    campaign: Option<CampaignId>,
    instrument: Option<InstrumentId>,
    run: Option<usize>,
    time: Option<Time>,
    origin: Option<Origin>,
}

struct Owners<'a> {
    network: &'a Network,
    fit: &'a Fit<'a>,
    /// The control values that took part.
    control: Vec<ControlValue>,
    /// Per station, whether it has an unknown for each campaign.
    by_campaign: Vec<bool>,
}

impl Owners<'_> {
    fn whose(&self, owner: Owner, index: usize) -> Whose {
        let (network, nobody) = (self.network, Whose::default());
        let meter = |id: InstrumentId| self.whose(Owner::Instrument, id.index());
        match owner {
            Owner::Station => Whose { station: Some(Id::new(index)), ..nobody },
            Owner::Place => {
                let value = &self.fit.stations()[index];
                let campaign = self.by_campaign[value.station.index()].then_some(value.campaign);
                Whose { station: Some(value.station), campaign, ..nobody }
            }
            Owner::Instrument => {
                let campaign = Some(network.instruments[index].campaign);
                Whose { instrument: Some(Id::new(index)), campaign, ..nobody }
            }
            Owner::Run => Whose { run: Some(index), ..meter(network.runs[index].instrument) },
            Owner::Occupation | Owner::Leg => {
                let at = &network.occupations[index];
                let from = (owner == Owner::Leg).then(|| network.occupations[index - 1].station);
                let (station, time, origin) = (Some(at.station), Some(at.time), Some(at.origin));
                Whose {
                    station,
                    from,
                    time,
                    origin,
                    ..self.whose(Owner::Run, network.run_of(index))
                }
            }
            Owner::Tie => {
                let tie = &network.ties[index];
                let (station, from, origin) = (Some(tie.to), Some(tie.from), Some(tie.origin));
                Whose { station, from, origin, ..meter(tie.instrument) }
            }
            Owner::Control => {
                let ControlValue { station, campaign, origin, .. } = self.control[index];
                Whose { station: Some(station), campaign, origin: Some(origin), ..nobody }
            }
            Owner::Column | Owner::Serial => nobody,
        }
    }
}
