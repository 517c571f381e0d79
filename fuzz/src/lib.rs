//! What the fuzz targets share.

pub mod script;
pub mod words;
