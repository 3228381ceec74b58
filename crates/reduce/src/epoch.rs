//! The reduction of gravity to one date, by the stations' known rates.

use microgal_survey::{
    Clock, Error, Network, Result, Settings, Station, Time, Warning, listed_in_full,
};

/// The date that the project reduces to, if any.
#[derive(Clone, Copy)]
pub(crate) struct Epoch(Option<Time>);

impl Epoch {
    pub(crate) fn of(settings: &Settings) -> Result<Self> {
        let time = settings.reduce.epoch.as_deref().map(Time::of_epoch).transpose();
        time.map(Self).map_err(|cause| Error::new(format!("`epoch`: {cause}")))
    }

    pub(crate) fn is_set(self) -> bool {
        self.0.is_some()
    }

    /// What gravity at a station gains from `time` to the epoch.
    #[inline]
    pub(crate) fn gain_ugal(self, station: &Station, time: Option<Time>) -> Result<f64, String> {
        let Some((epoch, rate)) =
            self.0.zip(station.rate_ugal_per_year.get()).filter(|it| it.1 != 0.0)
        else {
            return Ok(0.0);
        };
        let undated = || {
            "this has no date, so it cannot be reduced to the `epoch`; give a reading its date, and a tie a campaign with dates under `campaigns`".to_owned()
        };
        Ok(rate
            * epoch
                .years_since(time.filter(|it| it.clock() != Clock::TimeOfDay).ok_or_else(undated)?))
    }

    /// Names the stations that stay as they were measured.
    pub(crate) fn warning(self, network: &Network) -> Option<Warning> {
        let lacking =
            network.stations.iter().filter(|it| self.is_set() && !it.rate_ugal_per_year.is_some());
        let names = listed_in_full(lacking.map(|it| &it.name));
        let message = format!(
            "there is no `rate_ugal_per_year` for {names}, so gravity there is not reduced to the `epoch`"
        );
        (!names.is_empty()).then(|| Warning::new("no-rate", message))
    }
}
