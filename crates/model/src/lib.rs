//! The observation model of a relative-gravity network.
