//! The results of shards, and `absound merge`.
//!
//! A shard is a stretch of a campaign's programs. Taking the stretches in order, and leaving an analysis
//! out after its first finding, gives what the whole campaign would have.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::args::MergeArgs;
use super::{Error, Outcome, Output, files, saved};
use crate::check::Tally;
use crate::{Finding, Report, words};

const FORMAT: u64 = 1;

/// Shard `index` of `count`, from 1.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Shard {
    index: u64,
    count: u64,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, Self::Err> {
        let parts = text.split_once('/').and_then(|(index, count)| {
            Some(Shard { index: index.parse().ok()?, count: count.parse().ok()? })
        });
        parts
            .filter(|it| (1..=it.count).contains(&it.index))
            .ok_or("write a shard as I/N, with I from 1 to N")
    }
}

impl Shard {
    pub const WHOLE: Shard = Shard { index: 1, count: 1 };

    /// The indices of its programs.
    pub fn of(self, programs: u64) -> std::ops::Range<u64> {
        let end =
            |index: u64| (u128::from(programs) * u128::from(index) / u128::from(self.count)) as u64;
        end(self.index - 1)..end(self.index)
    }
}

#[derive(Serialize, Deserialize)]
struct Stored {
    format: u64,
    shard: Shard,
    /// The settings, which all shards of a campaign share.
    campaign: Map<String, Value>,
    seed: u64,
    programs: u64,
    runs: u64,
    normal_runs: u64,
    points: u64,
    points_reached: u64,
    analyses: Vec<Tally>,
    findings: Vec<Finding>,
}

pub fn is_result(path: &Path) -> bool {
    path.file_name()
        .and_then(|it| it.to_str())
        .is_some_and(|it| it.starts_with("shard-") && it.contains("-of-") && it.ends_with(".json"))
}

pub fn save(
    shard: Shard,
    campaign: Map<String, Value>,
    report: &Report,
    folder: &Path,
) -> Result<(), Error> {
    let Report {
        programs,
        runs,
        normal_runs,
        points,
        points_reached,
        findings,
        analyses,
        seed,
        ..
    } = report.clone();
    let seed = seed.unwrap_or_default();
    let stored = Stored {
        format: FORMAT,
        shard,
        campaign,
        seed,
        programs,
        runs,
        normal_runs,
        points,
        points_reached,
        analyses,
        findings,
    };
    files::write_json(
        &folder.join(format!("shard-{}-of-{}.json", shard.index, shard.count)),
        &stored,
    )
}

pub fn merge(args: &MergeArgs, out: &mut Output) -> Outcome {
    let paths =
        args.folders.iter().flat_map(|folder| files::below(folder, "result of a shard", is_result));
    let all = paths
        .map(|path| path.and_then(|path| Ok((files::read_json::<Stored>(&path, FORMAT)?, path))));
    let all = all.collect::<Result<Vec<_>, _>>()?;
    let campaign = all[0].0.campaign.clone();
    let input_range =
        campaign.get("input range").and_then(|range| Deserialize::deserialize(range).ok());
    let mut total = Report { seed: Some(all[0].0.seed), input_range, ..Report::default() };
    for (stored, path) in in_order(all)? {
        let Stored {
            programs,
            runs,
            normal_runs,
            points,
            points_reached,
            mut analyses,
            mut findings,
            ..
        } = stored;
        let is_alive =
            |name: &String| total.findings.iter().all(|finding| finding.analysis != *name);
        analyses.retain(|tally| is_alive(&tally.analysis));
        findings.retain(|finding| is_alive(&finding.analysis));
        saved::copy(path.parent().unwrap_or(&path), &args.out, &mut findings)?;
        if !analyses.is_empty() {
            total.add(Report {
                programs,
                runs,
                normal_runs,
                points,
                points_reached,
                findings,
                analyses,
                ..Report::default()
            });
        }
    }
    save(Shard::WHOLE, campaign, &total, &args.out)?;
    args.formatting.write(out, &total)?;
    Ok(total.verdict().into())
}

/// The shards, if they are each of one campaign's once.
fn in_order(all: Vec<(Stored, PathBuf)>) -> Result<impl Iterator<Item = (Stored, PathBuf)>, Error> {
    let (count, campaign, first) =
        (all[0].0.shard.count, all[0].0.campaign.clone(), all[0].1.clone());
    let mut by_index = BTreeMap::new();
    for (stored, path) in all {
        let differs = campaign
            .iter()
            .find(|(key, value)| stored.campaign.get(*key) != Some(value))
            .map(|it| &**it.0);
        let is_misnumbered =
            stored.shard.count != count || !(1..=count).contains(&stored.shard.index);
        if let Some(key) = differs.or(is_misnumbered.then_some("number of shards")) {
            return Err(Error::Message(format!(
                "{} is foreign: its {key} is not that of {}",
                path.display(),
                first.display()
            )));
        }
        if let Some((Stored { shard, .. }, other)) =
            by_index.insert(stored.shard.index, (stored, path.clone()))
        {
            return Err(Error::Message(format!(
                "shard {}/{count} is repeated: {} and {}",
                shard.index,
                other.display(),
                path.display()
            )));
        }
    }
    let missing = (1..=count)
        .filter(|index| !by_index.contains_key(index))
        .take(20)
        .map(|index| format!("{index}/{count}"));
    match words::join(missing, ", ") {
        missing if missing.is_empty() => Ok(by_index.into_values()),
        missing => Err(Error::Message(format!("missing shards: {missing}"))),
    }
}
