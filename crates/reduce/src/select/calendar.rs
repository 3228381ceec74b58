//! Campaigns by name and by date, and the times that a project gives.

use microgal_survey::settings::Span;
use microgal_survey::{
    CampaignId, Clock, Error, Names, Reading, Result, Settings, Survey, Time, Warning,
};

/// Every campaign that a file or the project names. The survey's keep their ids.
pub(crate) struct Calendar {
    pub(crate) names: Names<CampaignId>,
    /// The campaign of rows that name none.
    pub(crate) unnamed: CampaignId,
    /// In order of time, without overlap.
    spans: Vec<(Span, CampaignId)>,
}

impl Calendar {
    pub(super) fn new(survey: &Survey, settings: &Settings) -> Result<Self> {
        let mut names = survey.campaigns.clone();
        let mut spans = Vec::new();
        for (name, span) in &settings.campaigns {
            if span.from.clock() == Clock::TimeOfDay || span.to.clock() == Clock::TimeOfDay {
                return Err(Error::new(format!("the span of campaign {name} needs dates")));
            }
            let span =
                Span { from: in_zone(span.from, settings)?, to: in_zone(span.to, settings)? };
            spans.push((span, names.intern(name)));
        }
        spans.sort_by_key(|(span, _)| span.from);
        if let Some([first, second]) =
            spans.array_windows().find(|[a, b]| b.0.from.ms() < a.0.to.ms())
        {
            let (first, second) = (&names[first.1], &names[second.1]);
            return Err(Error::new(format!("the spans of campaigns {first} and {second} overlap")));
        }
        Ok(Self { unnamed: names.intern(""), names, spans })
    }

    pub(super) fn named_or_not(&self, campaign: Option<CampaignId>) -> CampaignId {
        campaign.unwrap_or(self.unnamed)
    }

    /// None for a reading that the declared spans leave out.
    pub(super) fn campaign_of(&self, reading: &Reading) -> Option<CampaignId> {
        let by_date = !self.spans.is_empty() && reading.time.clock() != Clock::TimeOfDay;
        if reading.campaign.is_some() || !by_date {
            return Some(self.named_or_not(reading.campaign));
        }
        let ms = reading.time.ms();
        let begun = self.spans.partition_point(|(span, _)| span.from.ms() <= ms);
        self.spans[..begun].last().filter(|(span, _)| ms <= span.to.ms()).map(|(_, id)| *id)
    }

    /// The span that the project gives a campaign.
    pub(crate) fn span(&self, campaign: CampaignId) -> Option<Span> {
        self.spans.iter().find(|(_, id)| *id == campaign).map(|(span, _)| *span)
    }
}

/// Moves a time of the project to UTC, if the project has a zone.
pub(crate) fn in_zone(time: Time, settings: &Settings) -> Result<Time> {
    settings.time_zone.as_ref().map_or(Ok(time), |zone| zone.to_utc(time).map_err(Error::new))
}

/// For times of `key` that have no zone, where the readings have one.
pub(crate) fn zone_warning(key: &str) -> Warning {
    let message = format!(
        "times of `{key}` have no offset and the project no `time_zone`, so they are taken as UTC"
    );
    Warning::new("assumed-utc", message)
}
