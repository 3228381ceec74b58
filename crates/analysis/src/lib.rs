//! The commands of microgal, each from a survey to result tables.
