//! What each column and each row of the design matrix stands for.

use microgal_solver::Column;

/// What the index in a label counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "most are named after the list of the network that they index")]
pub enum Owner {
    Place,
    Station,
    Instrument,
    Run,
    Occupation,
    /// The leg that ends at an occupation.
    Leg,
    Tie,
    Control,
    /// The column of an unknown.
    Column,
    /// Nothing of the network.
    Serial,
}

/// Declares an enum whose variants each hold an index, and have a name and an owner for export.
macro_rules! labels {
    ($(#[$doc:meta])* $label:ident {
        $($(#[$about:meta])* $kind:ident($owner:ident) = $name:literal,)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum $label { $($(#[$about])* $kind(usize),)* }

        impl $label {
            const KINDS: &[fn(usize) -> Self] = &[$(Self::$kind),*];

            /// The position of its variant in `KINDS`, and its index.
            fn key(self) -> (usize, usize) {
                enum Kind { $($kind),* }
                match self { $(Self::$kind(index) => (Kind::$kind as usize, index),)* }
            }

            pub(crate) fn describe(self) -> (&'static str, Owner, usize) {
                match self { $(Self::$kind(index) => ($name, Owner::$owner, index),)* }
            }
        }
    };
}

labels! {
    /// A column. It is in µGal, per hour or year if it is a rate, unless its term says otherwise.
    Unknown {
        /// Gravity at the first of the places that share their value, less its approximate value.
        Gravity(Place) = "gravity",
        GravityRate(Station) = "gravity_rate",
        /// What all values of an absolute meter are off by, in units of their shared sd.
        AbsoluteBias(Serial) = "absolute_bias",
        /// A coefficient of a site's height profile, or the gravity of one of its levels.
        Profile(Serial) = "profile",
        /// One of the two parts of the error of a station's profile, in units of its sd.
        ProfileError(Serial) = "profile_error",
        Offset(Run) = "offset",
        RunRate(Run) = "run_rate",
        RunQuadratic(Run) = "run_quadratic",
        RunCubic(Run) = "run_cubic",
        MeterRate(Instrument) = "meter_rate",
        MeterQuadratic(Instrument) = "meter_quadratic",
        MeterCubic(Instrument) = "meter_cubic",
        /// The drift from the start of the run to this occupation.
        DriftLevel(Occupation) = "drift_level",
        DriftRate(Occupation) = "drift_rate",
        Scale(Instrument) = "scale",
        /// A correction to a held scale, which is tested and stays at zero.
        ScaleProbe(Instrument) = "scale_probe",
        Pressure(Instrument) = "pressure",
        Temperature(Instrument) = "temperature",
        Nonlinear(Instrument) = "nonlinear",
        /// A meter's waves follow each other, with the cosine of each period before its sine.
        Periodic(Serial) = "periodic",
        Blunder(Occupation) = "blunder",
        TieBlunder(Tie) = "tie_blunder",
        /// The sum of a run's tares, up to the one just before this occupation.
        TareSum(Occupation) = "tare_sum",
        /// The step between two neighbouring settings of a dial.
        DialStep(Serial) = "dial_step",
        /// Such a step, which is tested and stays at zero.
        DialProbe(Serial) = "dial_probe",
        /// Gravity plus a meter's own error, at the place that it first visits with this occupation.
        SeenGravity(Occupation) = "seen_gravity",
        /// The jolt of all meters that drove this leg together, under the first of them.
        SharedJolt(Leg) = "shared_jolt",
        CommonNoise(Serial) = "common_noise",
    }
}

labels! {
    /// A row. The first four were measured, and the others are pseudo-observations.
    RowKind {
        Occupation(Occupation) = "occupation",
        /// The difference of two occupations in a row, where the errors are those of ties.
        Leg(Leg) = "leg",
        Tie(Tie) = "tie",
        Control(Control) = "control",
        /// The step of the zero point over a leg. Its residual is the jolt.
        Jolt(Leg) = "jolt",
        /// The step of the zero point from the previous knot to the one at this occupation.
        KnotStep(Occupation) = "knot_step",
        /// The step of the drift rate up to this occupation.
        RateStep(Occupation) = "rate_step",
        /// Gravity less that which a meter sees. Its residual is the meter's error at the station.
        StationError(Occupation) = "station_error",
        Prior(Column) = "prior",
        /// Holds an unknown at zero where no control fixes the network's level.
        Datum(Column) = "datum",
        /// What is known of a meter's first scale, where the project gives none.
        ScalePrior(Instrument) = "scale_prior",
        /// The step of a meter's scale since its previous campaign.
        ScaleStep(Instrument) = "scale_step",
        MeanScale(Serial) = "mean_scale",
    }
}

/// The column of each unknown and the number of each row, in a table per variant.
#[derive(Debug, Default)]
pub(crate) struct Labels {
    columns: [Vec<Option<Column>>; Unknown::KINDS.len()],
    rows: [Vec<Option<u32>>; RowKind::KINDS.len()],
}

impl Labels {
    pub(crate) fn column(&self, unknown: Unknown) -> Option<Column> {
        let (kind, index) = unknown.key();
        *self.columns[kind].get(index)?
    }

    pub(crate) fn row(&self, row: RowKind) -> Option<usize> {
        let (kind, index) = row.key();
        self.rows[kind].get(index)?.map(|row| row as usize)
    }

    /// The rows that exist among `count` labels of one kind, from the `first` on.
    pub(crate) fn rows_from(&self, first: RowKind, count: usize) -> impl Iterator<Item = usize> {
        let (kind, index) = first.key();
        self.rows[kind].iter().skip(index).take(count).flatten().map(|&row| row as usize)
    }

    /// The same combination by its columns.
    pub(super) fn resolve(&self, sum: &[(Unknown, f64)]) -> impl Iterator<Item = (Column, f64)> {
        sum.iter().filter_map(|&(unknown, share)| Some((self.column(unknown)?, share)))
    }

    pub(super) fn name_column(&mut self, unknown: Unknown, column: Column) {
        enter(&mut self.columns, unknown.key(), column);
    }

    pub(super) fn name_row(&mut self, kind: RowKind, row: usize) {
        enter(&mut self.rows, kind.key(), row as u32);
    }

    /// Every unknown, in the order of the columns.
    pub(crate) fn unknowns(&self) -> Vec<(Unknown, Column)> {
        in_order(Unknown::KINDS, &self.columns)
    }

    /// Every row, in order.
    pub(crate) fn rows(&self) -> Vec<(RowKind, u32)> {
        in_order(RowKind::KINDS, &self.rows)
    }
}

fn enter<T: Copy>(tables: &mut [Vec<Option<T>>], (kind, index): (usize, usize), value: T) {
    let table = &mut tables[kind];
    table.resize(table.len().max(index + 1), None);
    table[index] = Some(value);
}

fn in_order<L, T: Copy + Ord>(kinds: &[fn(usize) -> L], tables: &[Vec<Option<T>>]) -> Vec<(L, T)> {
    let mut all = Vec::new();
    for (kind, table) in kinds.iter().zip(tables) {
        all.extend(table.iter().zip(0..).filter_map(|(value, at)| Some((kind(at), (*value)?))));
    }
    all.sort_unstable_by_key(|(_, value)| *value);
    all
}
