//! Claims about cells and shapes.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::Reader;
use crate::claims::shape::{Location, SUMMARY, ShapeGraph};
use crate::claims::{Cell, CellBase, Claims, PointsTo, PointsToGraph};
use crate::ir::{FieldId, PointId};
use crate::support::text;

type Names = Vec<String>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Graph {
    #[serde(rename = "S")]
    state: BTreeMap<String, Names>,
    #[serde(rename = "H")]
    heap: Vec<(Names, String, Names)>,
    is: Vec<Names>,
}

impl Reader<'_> {
    pub fn cell(&self, name: &str) -> Result<Cell, String> {
        let (program, mut parts) = (self.program, name.split('.'));
        let first = parts.next().unwrap_or_default();
        let base = match first.strip_prefix("alloc@") {
            Some(position) => {
                let site = program.allocs.position(|it| it.to_string() == position);
                CellBase::Alloc(
                    site.ok_or_else(|| format!("nothing is allocated at `{position}`"))?,
                )
            }
            None => match (self.function(first)?, parts.next()) {
                (function, None) => CellBase::Function(function),
                (function, Some(name)) => CellBase::Variable(
                    program.variable(
                        function,
                        Cell::variable_named(&program.functions[function], name)
                            .map_or_else(|| self.variable_of(function, name), Ok)?,
                    ),
                ),
            },
        };
        Ok(Cell { base, path: parts.map(|name| self.field(name)).collect::<Result<_, _>>()? })
    }

    fn field(&self, name: &str) -> Result<FieldId, String> {
        self.program
            .fields
            .position(|known| known == name)
            .ok_or_else(|| format!("the program has no field `{name}`"))
    }

    pub fn points_to(&mut self, claims: &mut Claims) -> Result<(), String> {
        let name = self.text("cell")?;
        let claim = PointsTo {
            cell: self.cell(name.trim())?,
            targets: self.list("points_to", Self::cell)?.into(),
        };
        if matches!(claim.cell.base, CellBase::Function(_)) {
            return Err(format!("`{name}` is a function, which holds nothing"));
        }
        match self.fields.contains_key("at") {
            true => claims
                .points_to_at
                .push(self.at(|_, _| Ok(PointsToGraph([claim].into_iter().collect())))?),
            false => claims.points_to.push(claim),
        }
        Ok(())
    }

    pub fn shapes(&mut self, point: PointId) -> Result<Vec<ShapeGraph>, String> {
        if !self.program.rules().has_selectors {
            return Err("only WHILE programs have shape graphs".into());
        }
        let graphs = Vec::<Graph>::deserialize(self.take("shapes")?)
            .map_err(|error| format!("`shapes`: {error}"))?;
        graphs.iter().map(|graph| self.shape(point, graph)).collect()
    }

    fn shape(&self, point: PointId, written: &Graph) -> Result<ShapeGraph, String> {
        let function = self.program.function_at(point);
        let first = |names: &Names| {
            let variables =
                names.iter().map(|name| self.variable(point, name).map(|var| var.index() + 1));
            Ok::<_, String>(
                variables.collect::<Result<Vec<_>, _>>()?.into_iter().min().unwrap_or(SUMMARY),
            )
        };
        let mut graph =
            ShapeGraph { state: vec![None; function.names.len()], ..ShapeGraph::default() };
        for (name, names) in &written.state {
            graph.state[self.variable(point, name)?.index()] = Some(first(names)?);
        }
        let location = |names: &Names| -> Result<Location, String> {
            let (location, mut expected) = (first(names)?, names.clone());
            let mut found = graph.names(function, location);
            expected.sort();
            found.sort();
            let wrong = || {
                format!(
                    "in `S`, the variables that point to n{} are {}",
                    text::set(names),
                    text::set(&found)
                )
            };
            if found == expected { Ok(location) } else { Err(wrong()) }
        };
        written.state.values().try_for_each(|names| location(names).map(drop))?;
        let heap = written
            .heap
            .iter()
            .map(|(from, field, to)| Ok((location(from)?, self.field(field)?, location(to)?)));
        let heap = heap.collect::<Result<_, String>>()?;
        let shared = written.is.iter().map(location).collect::<Result<_, _>>()?;
        Ok(ShapeGraph { heap, shared, ..graph })
    }
}
