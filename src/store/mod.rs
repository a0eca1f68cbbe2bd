//! Findings and the results of shards, as files. This needs the feature `host`.
//!
//! ```
//! use absound::store::{self, Shard};
//!
//! let (campaign, folder) = (absound::Campaign::new().programs(60), tempfile::tempdir()?);
//! let analyses = ["mutant:mul-two-corners".parse()?];
//! for shard in ["1/2", "2/2"] {
//!     shard.parse::<Shard>()?.run(&campaign, &analyses, None, &folder.path().join("parts"))?;
//! }
//! let all = folder.path().join("all");
//! let report = store::merge(&[folder.path().join("parts")], &all, &|warning| panic!("{warning}"))?;
//! assert_eq!(report.programs, campaign.run(&analyses).programs);
//! assert_eq!(store::findings(&all)?.len(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub(crate) mod command;
pub(crate) mod files;
pub(crate) mod saved;
pub(crate) mod shards;

pub use saved::findings;
pub use shards::{Shard, merge};
