//! Flags that several commands share.

use gyre::{Engine, Linker};

/// Flags that decide what a program is made of, and what it may reach.
#[derive(clap::Args, Default)]
pub struct BuildFlags {
    /// Allow no files, environment, processes or unsafe
    #[arg(long)]
    sandbox: bool,
    /// Build tags that hold, separated by commas
    #[arg(long, value_name = "TAGS", value_delimiter = ',')]
    pub tags: Vec<String>,
}

impl BuildFlags {
    pub fn linker(&self, engine: &Engine) -> Linker {
        let mut linker = Linker::new(engine);
        if !self.sandbox {
            linker.grant_all();
        }
        for tag in &self.tags {
            linker.build_tag(tag);
        }
        linker
    }
}
